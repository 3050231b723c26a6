"""Behavior as a table: a system, some working, and the verdict on its last line."""

import json

import pytest

import derive

LETTERS = "x' = x(a - αy), y' = y(-c + γx)"
NUMBERS = "x' = x(1 - y/2), y' = y(-3/4 + x/4)"
COMPETITION = "x' = x(3 - x - 2y), y' = y(2 - x - y)"
LINEAR = "x' = x + y, y' = 4x - 2y"
CENTER = "At (c/γ, a/α):\n"


@pytest.fixture
def checked(tmp_path):
    def run(*lines, hints=False, **options):
        path = tmp_path / "work.txt"
        path.write_text("\n".join(lines) + "\n", "utf-8")
        return json.loads(derive.check(path, **options).render("json", hints=hints))["files"][0]["claims"]

    return run


def on_the_last_line(claims, text):
    return [claim for claim in claims if claim["lines"][1] == text.count("\n") + 2]


@pytest.mark.parametrize(
    ("system", "text", "kind"),
    [
        (LETTERS, CENTER + "λ = ±i√a√c", "eigenvalues"),
        (LETTERS, CENTER + "λ = ±√(−ac)", "eigenvalues"),
        (LETTERS, CENTER + "λ = ±i(ac)^{1/2}", "eigenvalues"),
        (NUMBERS, "At (3, 2), λ = ±0.87i", "eigenvalues"),
        (LETTERS, "H = a ln|y| - αy + c ln|x| - γx is conserved.", "first_integral"),
        (LETTERS, "H = 2(γx - c ln x + αy - a ln y) + 7 is conserved.", "first_integral"),
        (LETTERS, "x^c y^a e^{-γx-αy} = K", "first_integral"),
        (LETTERS, "(a/y - α) dy = (-c/x + γ) dx", "separation"),
        (LETTERS, CENTER + "put u = x - c/γ, v = y - a/α.\nThe ellipses are γ²a u² + α²c v² = k.", "ellipse"),
        (LETTERS, "Small cycles have the period 2π/√(ac).", "period"),
        (NUMBERS, "Small cycles have the period 7.255, and the orbit through (2, 1) has period 7.608.", "period"),
        (LETTERS, "The average of x is c/γ.", "average"),
        (LETTERS, "The mean predator population is a/α.", "average"),
        (NUMBERS, "At (2, 1) we have x' = 1 and y' = -1/4.", "algebra"),
        (NUMBERS, "(2, 1) is not a critical point.", "equilibrium"),
        (NUMBERS, "mean prey over one cycle = 3", "average"),
        (NUMBERS, "| Point | Eigenvalues |\n| (0, 0) | λ = 1, -3/4 |", "eigenvalues"),
        (NUMBERS, "The prey stop changing if x = 0 or y = 2.", "nullcline"),
        (NUMBERS, "Rescale X = x/3, Y = y/2. Then the equilibrium is (1, 1).", "equilibrium"),
        (LINEAR, "The solution is (x, y) = c1 (1, 1) e^(2t) + c2 (1, -4) e^(-3t).", "solution"),
        (COMPETITION, "(3, 0) and (0, 2) are stable nodes.", "type"),
        (LETTERS, "With a = c = 1 and α = γ = 2, the equilibrium is (1/2, 1/2).", "equilibrium"),
        ("x' = y, y' = -9 sin x", r"$y\,dy = -9\sin x\,dx$", "separation"),
        ("x' = y, y' = -cos 2x", "y dy = -cos 2x dx", "separation"),
        (NUMBERS, "All equilibria: (0,0) (3,2)", "equilibrium"),
        (LETTERS, "d(ln x)/dt = a - αy", "algebra"),
        (LETTERS, r"$\frac{d \ln y}{dt} = \gamma x - c$", "algebra"),
        (NUMBERS, "Apart from extinction, the only steady state is (3, 2).", "equilibrium"),
        (NUMBERS, "The sole equilibrium off the axes is (3, 2).", "equilibrium"),
        (LETTERS, "Take a = 4 and c = 1/9. At (c/γ, a/α), λ = ±2i/3.", "eigenvalues"),
        (NUMBERS, "x' = 0 when x = 0 or y = 2", "nullcline"),
        (NUMBERS, "For x, y > 0, the only critical point is (3, 2).", "equilibrium"),
        (NUMBERS, "J(0,0) = [[1, 0], [0, -3/4]]\nThe other one has J = [[0, -3/2], [1/2, 0]]", "jacobian"),
        (LINEAR, "For λ = 2 an eigenvector is (-7, -7).", "eigenvectors"),
        (LINEAR, "x = 2e^(2t) + e^(-3t), y = 2e^(2t) - 4e^(-3t)", "solution"),
        ("x' = y, y' = -sin x", "The critical points (2πn, 0) have λ = ±i.", "eigenvalues"),
        ("S' = -βSI, I' = βSI - γI", "At (S₀, 0), the point is unstable when S₀ > γ/β.", "type"),
    ],
)
def test_any_equivalent_form_is_right(checked, system, text, kind):
    claims = checked(system, text)
    assert {claim["verdict"] for claim in claims} == {"right"}
    assert kind in [claim["kind"] for claim in on_the_last_line(claims, text)]


@pytest.mark.parametrize(
    ("system", "text", "kind", "message"),
    [
        (NUMBERS, "At (3, 2), λ = ±0.78i", "eigenvalues", "±(√3/2)i"),
        (LETTERS, CENTER + "λ = ±√(ac)", "eigenvalues", "the factor i is missing"),
        (NUMBERS, "Dividing by x and y, the only critical point is (3, 2).", "equilibrium", "there is also (0, 0)"),
        (NUMBERS, "The critical points are (0, 0) and (2, 3).", "equilibrium", "swapped; it should be (3, 2)"),
        (NUMBERS, "x' = 0 when x = 0 or y = 3", "nullcline", "x = 0 or y = 2"),
        (LETTERS, "J = [[a - αy, γy], [-αx, -c + γx]]", "jacobian", "transposed"),
        (LETTERS, CENTER + "J = [[0, -αc/γ], [αγ/α, 0]]", "jacobian", "row 2, column 1 is γy, which here is aγ/α"),
        (COMPETITION, "At (1, 1): λ² - 2λ - 1 = 0", "characteristic", "λ² + 2λ − 1"),
        (COMPETITION, "At (1, 1): λ = -1 ± √2, so it is a stable node.", "type", "it is a saddle"),
        (LINEAR, "For λ = 2 the eigenvector is (1, -4).", "eigenvectors", "belongs to the other eigenvalue"),
        (LINEAR, "x = e^(2t), y = -e^(2t)", "solution", "does not satisfy"),
        (LETTERS, "(a/y - α) dy = (c/x - γ) dx", "separation", "does not hold"),
        (LETTERS, "a ln y - αy - c ln x + γx is conserved.", "first_integral", "a ln y − αy + c ln x − γx"),
        (LETTERS, "Small cycles have the period 2π√(ac).", "period", "2π/√(ac)"),
        (LETTERS, "The average of x is a/α.", "average", "c/γ"),
        (LETTERS, "Averaged over a cycle, the prey population is a/α.", "average", "c/γ"),
        (NUMBERS, "At (2, 1) we have x' = 1 and y' = 1/4.", "algebra", "−1/4"),
        (NUMBERS, "(3, 2) is not a critical point.", "equilibrium", "both rates are zero"),
        (NUMBERS, "Setting the first rate to zero gives x = 0 or y = -2.", "nullcline", "y = 2"),
        (LINEAR, "λ = 2, -3. It follows that the equilibrium is a sink.", "type", "it is a saddle"),
        (NUMBERS, "At (0, 0) put u = x, v = y.\nAt (3, 2), λ = ±i√3/2.\nAt (0, 0), λ = 1, -2.", "eigenvalues", "−3/4"),
        (COMPETITION, "(3, 0) and (1, 1) are both stable.", "type", "it is a saddle"),
        (NUMBERS, "The origin is asymptotically stable.", "type", "it is a saddle"),
        (LETTERS, "The angular frequency of small oscillations is ω = ac.", "period", "√(ac)"),
        (NUMBERS, "Multiplying out, x' = x - xy/2 and y' = -3y/4 + xy/2.", "system", "y' = "),
        ("x' = y, y' = -x^3", "y dy = -x^3 dx, so the energy is E = y²/2 + x^4/3.", "first_integral", "not constant"),
        (LINEAR, "λ = 2, -3. We are therefore looking at an unstable node.", "type", "it is a saddle"),
        ("x' = -y + x^3, y' = x + y^3", "At the origin λ = ±i, so it is stable.", "type", "the point is unstable"),
    ],
)
def test_a_slip_is_named_with_the_right_value(checked, system, text, kind, message):
    (wrong,) = (claim for claim in checked(system, text) if claim["verdict"] != "right")
    assert (wrong["verdict"], wrong["kind"]) == ("wrong", kind) and message in wrong["message"]
    assert on_the_last_line([wrong], text)


def test_what_is_worked_correctly_from_a_slip_follows_from_it(checked):
    lines = ["At (3, 2):", "J = [[0, 3/2], [1/2, 0]]", "λ² - 3/4 = 0", "λ = ±√3/2", "So it is a saddle.", "λ = ±5"]
    claims = checked(NUMBERS, *lines)[1:]
    assert [claim["verdict"] for claim in claims] == ["wrong", "follows", "follows", "follows", "wrong"]
    assert claims[0]["text"] == "3/2" and all("line 3" in claim["message"] for claim in claims[1:4])


def test_a_type_that_a_slip_leaves_unchanged_is_right(checked):
    claims = checked(COMPETITION, "At (1, 1), J = [[-1, -3], [-1, -1]].", "So it is a saddle.")
    assert [claim["verdict"] for claim in claims[-2:]] == ["wrong", "right"]


def test_a_miscopied_system_is_flagged_and_later_lines_follow(checked):
    values = {"a": 1, "alpha": "1/2", "c": "3/4", "gamma": "1/4"}
    lines = ["x' = x(1 - y/3)", "y' = y(-3/4 + x/4)", "One critical point is (3, 3)."]
    claims = checked(*lines, system="lotka-volterra", values=values)
    assert [(claim["kind"], claim["verdict"]) for claim in claims] == [
        ("system", "wrong"),
        ("system", "right"),
        ("equilibrium", "follows"),
    ]


def test_stability_from_imaginary_eigenvalues_needs_a_proof_somewhere(checked):
    lines = [NUMBERS, "At (3, 2), λ = ±i√3/2.", "The eigenvalues are imaginary, so the point is stable."]
    assert checked(*lines)[-1]["verdict"] == "unjustified"
    proof = "ln y - y/2 + (3/4) ln x - x/4 is conserved, and has its maximum there."
    assert {claim["verdict"] for claim in checked(*lines, proof)} == {"right"}


@pytest.mark.parametrize(
    "remark",
    [
        "A negative determinant means a saddle; a positive one with negative trace means a sink.",
        "In general the matrix [[a, b], [c, d]] has λ² - (a + d)λ + ad - bc = 0.",
        "It could be a center or a stable spiral.",
        "Without predators, x' = x, and without prey, y' = -3y/4.",
        "We start the orbit from (2, 1), which is not a critical point.",
        "If the real part were positive, it would be an unstable spiral.",
        "The real part of the eigenvalues is 0, and the product of the eigenvalues is 3/4.",
        "So Re λ = 0.",
        "The equilibrium value of x is in (2, 4).",
        "The equilibrium in (y, x) order is (2, 3).",
        "The origin is stable along the y-axis.",
        "At (0, 0), the y-axis is stable.",
        "True or false: (0, 0) is a stable node.",
        "The candidates for critical points are (0, 0), (0, 2), (3, 0) and (3, 2).",
        "Let F(x) = x/4 - (3/4) ln x. Then F'(x) = 1/4 - 3/(4x).",
        "Perturb the equilibrium to (3.1, 2).",
        "The area of a circle is A = πr², and 2 + 2 = 4.",
    ],
)
def test_theory_and_asides_are_never_accused(checked, remark):
    claims = checked(NUMBERS, "At (3, 2), λ = ±i√3/2.", remark, "At (0, 0), λ = 1 and λ = -3/4.")
    assert {claim["verdict"] for claim in claims} <= {"right", "unchecked"}
    assert (claims[-1]["kind"], claims[-1]["verdict"]) == ("eigenvalues", "right")


@pytest.mark.parametrize(
    "remark",
    [
        "A common mistake is to write λ = ±√3/2.",
        "The eigenvalues are not λ = ±3i/4.",
        "With harvesting, the equilibrium moves to (4, 3/2).",
        "The Hessian there is [[1/12, 0], [0, 1/4]].",
        "The Poisson matrix is [[0, xy], [-xy, 0]].",
        "Compare the harmonic oscillator, whose eigenvalues are ±i.",
        "One might guess that x² + y² is conserved.",
        "Forward Euler has the eigenvalues 1 ± 0.0866i.",
    ],
)
def test_what_is_disowned_or_about_something_else_is_unchecked(remark):
    text = "\n".join([NUMBERS, "At (3, 2), λ = ±i√3/2.", remark])
    report = json.loads(derive.check(text=text).render("json"))["files"][0]
    on_the_remark = [claim for claim in report["claims"] if claim["lines"][0] == 3]
    assert {claim["verdict"] for claim in on_the_remark} <= {"unchecked"}
    assert on_the_remark or [one for one in report["skipped"] if one["lines"][0] == 3]


@pytest.mark.parametrize(
    "theory",
    [
        "- Real, of opposite signs: a saddle.\n- Real, of one sign: a node.\n- Complex: a spiral.",
        "The matrix [[-1, 1], [ε, -1]] has the eigenvalues -1 ± √ε.",
        "Write g = y(x - 3)/4.\n\n| Part | Result |\n|---|---|\n| g | any one first integral |",
        "As a warm-up, take B = [[2, 0], [0, 5]]. Its eigenvalues are 2 and 5.",
    ],
)
def test_theory_beside_the_working_is_not_accused(checked, theory):
    claims = checked(NUMBERS, "At (3, 2), J = [[0, -3/2], [1/2, 0]] and λ = ±i√3/2.", "", theory)
    assert {claim["verdict"] for claim in claims} <= {"right", "unchecked"}


def test_a_matrix_that_gave_the_right_eigenvalues_is_no_stray(checked):
    lines = "At (0, 0), J = [[1, 0], [0, -3/4]].", "Subtracting r, we get [[1 - r, 0], [0, -3/4 - r]]."
    claims = checked(NUMBERS, *lines, "This gives r1 = 1 and r2 = -3/4. Then the eigenvector for r1 is (0, 1).")
    assert (claims[-1]["kind"], claims[-1]["verdict"]) == ("eigenvectors", "wrong")


def test_a_stray_rate_does_not_take_half_of_the_next_system(checked):
    lines = "x' = -y + x^3, y' = x + y^3", "We find W' = 2(x^4 + y^4).", "", f"Now consider {NUMBERS}."
    assert checked(*lines, "The critical points are (0, 0) and (3, 2).")[-1]["verdict"] == "right"


def test_two_systems_in_one_document(checked):
    claims = checked(NUMBERS, "At (3, 2), λ = ±i√3/2.", "", "Now consider " + LINEAR, "The eigenvalues are 2 and -3.")
    assert [claim["verdict"] for claim in claims if claim["kind"] == "eigenvalues"] == ["right", "right"]


def test_numbers_for_letters_without_values_are_not_accused(checked):
    assert checked(LETTERS, "The critical point is (3, 2).")[-1]["verdict"] == "unchecked"
    assert (
        checked(LETTERS, "The critical point is (3, 2).", values={"a": 2, "α": 1, "c": 3, "γ": 1})[-1]["verdict"]
        == "right"
    )


def test_work_in_numbers_is_answered_in_numbers(checked):
    values = {"a": 1, "alpha": "1/2", "c": "3/4", "gamma": "1/4"}
    wrong = checked("At (3, 2), J = [[0, -3/2], [2, 0]].", system="lotka-volterra", values=values)[-1]
    assert "y/4, which here is 1/2" in wrong["message"] and "γ" not in json.dumps(wrong, ensure_ascii=False)


def test_hints_withhold_the_answer(checked):
    (wrong,) = checked(LETTERS, CENTER + "J = [[0, -αc/γ], [αγ/α, 0]]", hints=True)[1:]
    assert wrong["message"] == "row 2, column 1 is wrong"


@pytest.mark.parametrize(
    "formula", ["9^9^9^9", "9.0^9.0^9.0^9.0", "(x+y)^100000", "(" * 10_000 + "1" + ")" * 10_000, "2 @ 3"]
)
def test_a_costly_or_unreadable_formula_is_unchecked_and_the_rest_is_judged(checked, formula):
    claims = checked(NUMBERS, f"$\\lambda = {formula}$.", "At (0, 0), $J = [[1, 0], [0, -3/4]]$.")
    assert (claims[0]["verdict"], claims[-1]["verdict"]) == ("unchecked", "right")


def test_text_pasted_from_a_pdf(checked):
    claims = checked(
        "dx\n\ndt\n= x+ y,\n\ndy\n\ndt\n= 4x− 2y (1.1)\n\nThe eigenvector for r1 = 2 is\n\n(\n1\n−4\n\n)\n."
    )
    assert (claims[-1]["kind"], claims[-1]["verdict"]) == ("eigenvectors", "wrong")
