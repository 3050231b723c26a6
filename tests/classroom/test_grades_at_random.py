"""Random marking, entries, stale saves, renames and deletions, against a plain account of what was entered."""

import os
import shutil
import tempfile
from pathlib import Path

from grades_desk import NAMES, paper, rows, run, table, write
from hypothesis import Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule

IDS, PARTS = st.sampled_from(sorted(NAMES)), ("points", "type", "sketch")


@seed(12)
class Teacher(RuleBasedStateMachine):
    """Each entry is a number of its own, between 0 and 1, so it can be traced. Automatic marks are whole."""

    def __init__(self):
        super().__init__()
        self.start, self.desk = Path.cwd(), tempfile.mkdtemp()
        os.chdir(self.desk)
        self.name, self.count, self.copies = "grades.csv", 0, []
        self.automatic = {}
        self.live = {}  # for each cell, the entries that no later one has knowingly replaced
        run()

    def teardown(self):
        os.chdir(self.start)
        shutil.rmtree(self.desk)

    @rule(id=IDS, points=st.integers(0, 2), type=st.integers(0, 4))
    def mark(self, id, points, type):
        self.automatic |= {(id, "points"): str(points), (id, "type"): str(type)}
        self.rerun({id: paper(points, type)})

    @rule(id=IDS, part=st.sampled_from(PARTS), is_stale=st.booleans(), pick=st.integers(0, 9))
    def enter(self, id, part, is_stale, pick):
        lines = self.copies[pick % len(self.copies)] if is_stale and self.copies else table(self.name)
        line = next(line for line in lines if line["id"] == id)
        self.count += 1
        entry = f"{self.count / 100:g}"
        seen = {old for old in self.live.get((id, part), ()) if old == line[part] or self.names(line["review"], old)}
        self.live[id, part] = self.live.get((id, part), set()) - seen | {entry}
        line[part] = entry
        write(lines, self.name)
        self.rerun()

    @rule()
    def open_a_copy(self):
        self.copies.append(table(self.name))

    @precondition(lambda self: self.copies)
    @rule(pick=st.integers(0, 9))
    def save_a_stale_copy(self, pick):
        write(self.copies[pick % len(self.copies)], self.name)
        self.rerun()

    @rule(name=st.sampled_from(["grades.csv", "final.csv", "last.csv"]))
    def rename(self, name):
        Path(self.name).replace(name)
        self.name = name
        self.rerun()

    @rule(kept=st.lists(IDS, unique=True), lost=st.sets(st.sampled_from([*PARTS, "name", "review", "written_from"])))
    def delete(self, kept, lost):
        write([rows(self.name)[id] for id in kept], self.name, tuple(lost))
        self.rerun()

    @staticmethod
    def names(text, entry):
        return entry in text.replace(",", " ").split()

    def rerun(self, papers=None):
        notices = run(self.name, papers)
        for id, row in rows(self.name).items():
            for part in PARTS:
                entries = self.live.get((id, part), set())
                # Only a notice may end an entry that nobody has typed over.
                entries -= {entry for entry in entries if f"replaces {entry}," in notices}
                if not entries:
                    assert row[part] == self.automatic.get((id, part), "")
                elif row[part]:
                    assert {row[part]} == entries
                else:
                    assert all(self.names(row["review"], entry) for entry in entries)
            marks = [float(row[part]) for part in PARTS if row[part]]
            assert row["total"] == (f"{round(sum(marks), 2):g}" if marks else "")


TestTeacher = Teacher.TestCase
TestTeacher.settings = settings(max_examples=25, stateful_step_count=25, phases=[Phase.generate])
