"""Orbits as smooth lines: the integrator's steps, filled in, and ended where a picture has no more use for them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Literal

import numpy as np

from derive.figures.geometry.field import Field
from derive.figures.geometry.view import Places, Reals, View
from derive.figures.style import HEIGHT, WIDTH
from derive.steps.local.types import LinearType
from derive.steps.numerical.integrator import Floats, State
from derive.steps.numerical.interpolation import filled_in
from derive.steps.numerical.long_run import NumericalPoint

End = Literal["closed", "point", "still", "winding", "gone", "cut"]
_TOLERANCE = 1e-8
_SKETCHED = 1e-6  # enough for a line that nothing is measured from
_RETURNED = 0.02  # in points
_STEPS, _PATIENT_STEPS = 4_000, 40_000
_ARRIVED = 2.0  # in points, so under the marker
_CROWDED = 3.0  # turns of a spiral that are closer would run together


@dataclass(frozen=True)
class Track:
    times: Reals
    x: Reals
    y: Reals
    end: End
    peaks: tuple[State, ...] = ()  # the maxima of x

    def until(self, time: float, end: End) -> "Track":
        times = np.append(self.times[self.times < time], min(time, self.times[-1]))
        x, y = (np.interp(times, self.times, z) for z in (self.x, self.y))
        return Track(times, x, y, end, tuple(peak for peak in self.peaks if peak.time <= time))


@dataclass(frozen=True)
class Tracer:
    field: Field
    view: View

    def lines(self, track: Track) -> list[Places]:
        return self.view.clipped(self.view.places(track.x, track.y))

    def course(
        self, start: Floats, duration: float, backward: bool = False, turns: float = math.inf, tolerance: float = 1e-9
    ) -> Track:
        """For a given time, wherever the orbit goes."""
        states = []
        for state in islice(self.field.flow.trace(start, tolerance, backward), _PATIENT_STEPS):
            states.append(state)
            turns -= state.is_peak_of_first
            if state.time >= duration or turns < 0:
                break
        return self._filled(states, backward, "cut").until(duration, "cut")

    def loop(self, start: Floats, period: float, backward: bool = False) -> Track:
        """A loop that passes near a saddle closes only at the finer tolerance."""
        turn = self._closed(self.course(start, period, backward), period)
        if turn.end == "closed":
            return turn
        return self._closed(self.course(start, period, backward, tolerance=1e-13), period)

    def orbit(
        self, start: Floats, backward: bool = False, saddles: Sequence[NumericalPoint] = (), taken: Sequence[State] = ()
    ) -> Track:
        """Until it closes, settles, leaves, reaches one of `saddles`, or winds close to itself or to peaks `taken`."""
        place = self.view.place
        sinks = [place(site.place) for site in self.field.sites if site.point.attracts(backward)]
        stops = [place(site.place) for site in saddles]
        others = [place(peak.place) for peak in taken]
        states: list[State] = []
        peaks: list[complex] = []
        first = checked = place(start)
        end: End = "cut"
        has_left = False
        tolerance = _TOLERANCE if saddles or self.field.cycles else _SKETCHED
        for count, state in enumerate(islice(self.field.flow.trace(start, tolerance, backward), _STEPS), 1):
            states.append(state)
            here = place(state.place)
            has_left = has_left or abs(here - first) > _ARRIVED
            at_saddle = has_left and any(abs(here - z) < _ARRIVED / 8 for z in stops)
            # An orbit is followed some way beyond the frame, since it may come back.
            if abs(here.real / WIDTH - 0.5) > 3 or abs(here.imag / HEIGHT - 0.5) > 3:
                end = "gone"
            elif at_saddle or any(abs(here - z) < _ARRIVED for z in sinks):
                end = "point"
            elif state.is_peak_of_first:
                if peaks and abs(here - peaks[0]) < _RETURNED:
                    track = self._filled(states, backward, "winding")
                    return self._closed(track, state.time - track.peaks[0].time) if track.peaks else track
                if peaks and (len(peaks) > 6 or any(abs(here - z) < _CROWDED for z in (*peaks[1:], *others))):
                    end = "winding"
                peaks.append(here)
            elif state.time > 1e60:  # only at rest do steps grow so long
                end = "still"
            elif count % 150 == 0:
                end, checked = "still" if abs(here - checked) < 0.01 else end, here
            if end != "cut":
                break
        return self._filled(states, backward, end)

    def _closed(self, track: Track, period: float) -> Track:
        """One period, if that leads back to the start; otherwise the track as it is."""
        turn = track.until(period, "closed")
        first, last = self.view.places(turn.x, turn.y)[[0, -1]]
        if track.times[-1] < period or not abs(last - first) < 0.1:
            return track
        turn.x[-1], turn.y[-1] = turn.x[0], turn.y[0]
        return turn

    def _filled(self, states: list[State], backward: bool, end: End) -> Track:
        times, x, y = np.array([(state.time, *state.place) for state in states]).T
        chords = np.nan_to_num(np.abs(np.diff(self.view.places(x, y))))
        # Fine on the page, and also against time.
        counts = np.clip(np.maximum(chords / 1.5, 300 * np.diff(times) / times[-1]), 3, 400).astype(int)
        values, logarithmic = np.array([x, y]), self.field.logarithmic
        slopes = np.array(self.field.rates(x, y)) / np.where(np.array(logarithmic)[:, None], values, 1)
        times, (x, y) = filled_in(times, values, -slopes if backward else slopes, logarithmic, counts)
        track = Track(times, x, y, end, tuple(state for state in states if state.is_peak_of_first))
        barred = self.field.parted((x[:-1], y[:-1]), (x[1:], y[1:])) | ~self.field.defined(x[1:], y[1:])
        if self.view.quadrant:
            barred |= np.minimum(x * self.view.scale[0], y * self.view.scale[1])[:-1] < -1e-3
        return self._short_of_degenerate(track.until(times[barred.argmax()], "gone") if barred.any() else track)

    def _short_of_degenerate(self, track: Track) -> Track:
        """Beside a point with a zero eigenvalue, rounding may carry the computation across to another orbit."""
        for site in (site for site in self.field.sites if site.point.linear is LinearType.DEGENERATE):
            is_near = np.abs(self.view.places(track.x, track.y) - self.view.place(site.place)) < _ARRIVED / 4
            if (arrivals := np.flatnonzero(is_near[1:] & ~is_near[:-1])).size and not site.point.is_true_center:
                track = track.until(track.times[arrivals[0] + 1], "point")
        return track
