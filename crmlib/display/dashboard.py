"""A form that solves the model again for any parameters. Needs ipywidgets and a running kernel."""

import html
import warnings

import ipywidgets as widgets
import numpy as np
from matplotlib import style
from matplotlib.figure import Figure

from crmlib.base.checks import check_type
from crmlib.base.errors import InputError, SolverError, TruncationWarning
from crmlib.display.output import picture
from crmlib.display.style import COLOURS, LABELS, SETTINGS
from crmlib.model.parameters import MEANINGS, QUANTITIES, Parameters
from crmlib.simulation.report import comparison
from crmlib.solving.grid import Grid, make_grid
from crmlib.studies.policies import Study, compare_policies

__all__ = ["dashboard"]

RUN_MEANINGS = {"n_paths": "scenarios to simulate", "seed": "fixes the shocks"}
EDGES = {"Error": "#d32f2f", "Warning": "#e69f00"}
TABLE_STYLE = (
    "<style>.crm-results{border-collapse:collapse;line-height:1.6}"
    ".crm-results :is(td,th){padding:0 .8em;text-align:right;border-bottom:1px solid #8884}"
    ".crm-results tbody th{text-align:left;font-weight:normal}</style>"
)


def dashboard(
    params: Parameters | None = None, *, n_paths: int = 1000, seed: int = 0, grid: Grid | None = None
) -> widgets.VBox:
    """A box for every parameter, and a button that compares the three policies. End a cell with it.

    The boxes open at `params`, or at the French case. Nothing is solved until the button is pressed.
    Every solve uses `grid`, so give one to fix the demand ceiling.
    """
    params = Parameters() if params is None else params
    check_type("params", params, Parameters, "crmlib.Parameters()")
    opening = {name: getattr(params, name) for name in QUANTITIES} | {"n_paths": n_paths, "seed": seed}
    return _Dashboard(
        {name: str(value).removesuffix(".0") for name, value in opening.items()}, make_grid(grid)
    )


class _Dashboard(widgets.VBox):
    def __init__(self, opening: dict[str, str], grid: Grid) -> None:
        self._opening, self._grid = opening, grid
        self._solved: dict[str, str] | None = None
        # Text boxes, because a browser's number box drops what it cannot read: "0,15" would become 15.
        self._boxes = {
            name: widgets.Text(
                text, description=name, style={"description_width": "7.5em"}, layout={"flex": "0 0 19em"}
            )
            for name, text in opening.items()
        }
        self._solve_button = widgets.Button(description="Solve", button_style="primary")
        reset_button = widgets.Button(description="Reset", tooltip="Go back to the opening values")
        self._progress = widgets.FloatProgress(min=0, max=1)
        self._status = widgets.Label("Press Solve.")
        self._messages, self._results = widgets.HTML(), widgets.HTML()

        self._solve_button.on_click(self._solve)
        reset_button.on_click(self._reset)
        for box in self._boxes.values():
            box.observe(self._mark_stale, "value")
        rows = [widgets.HBox([box, widgets.Label(_hint(name))]) for name, box in self._boxes.items()]
        form = widgets.GridBox(rows, layout={"grid_template_columns": "repeat(auto-fill, minmax(44em, 1fr))"})
        buttons = widgets.HBox([self._solve_button, reset_button, self._progress])
        super().__init__([form, buttons, self._status, self._messages, self._results])

    def __repr__(self) -> str:
        return "<dashboard: it needs a running kernel, and ipywidgets in the notebook's front end>"

    def _typed(self) -> dict[str, str]:
        return {name: box.value for name, box in self._boxes.items()}

    def _reset(self, _: object) -> None:
        for name, text in self._opening.items():
            self._boxes[name].value = text

    def _mark_stale(self, _: object) -> None:
        if self._solved is not None:
            fresh = self._typed() == self._solved
            self._status.value = "Solved." if fresh else "The results are for earlier values. Press Solve."

    def _solve(self, _: object) -> None:
        self._solve_button.disabled, self._solved = True, None
        self._messages.value = self._results.value = ""
        self._progress.value, self._progress.bar_style, self._status.value = 0, "", "Solving…"
        typed, errors = self._typed(), []
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", TruncationWarning)
            try:
                self._results.value = _results(self._study(typed))
                self._solved = typed
            except (InputError, SolverError) as error:
                errors.append(str(error))
            except KeyboardInterrupt:
                errors.append("the run was interrupted")
            except Exception as error:  # a button's traceback would go to a log that nobody has open
                errors.append(f"{type(error).__name__}: {error}")
        doubts = dict.fromkeys(str(warning.message) for warning in caught)
        self._messages.value = "".join(
            [_notice("Error", text) for text in errors] + [_notice("Warning", text) for text in doubts]
        )
        self._progress.bar_style = "danger" if errors else "warning" if doubts else "success"
        self._status.value = "Not solved." if errors else "Solved."
        self._solve_button.disabled = False

    def _study(self, typed: dict[str, str]) -> Study:
        params = Parameters(**{name: _number(name, typed[name]) for name in QUANTITIES})
        n_paths, seed = (_whole_number(name, typed[name]) for name in RUN_MEANINGS)
        return compare_policies(params, n_paths, seed, grid=self._grid, progress=self._show_progress)

    def _show_progress(self, share: float) -> None:
        self._progress.value = share


def _hint(name: str) -> str:
    return f"{QUANTITIES[name].unit}: {MEANINGS[name]}" if name in QUANTITIES else RUN_MEANINGS[name]


def _number(name: str, text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(
            f"{name} must be {QUANTITIES[name].requirement}, written with no comma or unit; got {text!r}"
        ) from None


def _whole_number(name: str, text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise InputError(f"{name} must be a whole number, written in digits alone; got {text!r}") from None


def _notice(kind: str, text: str) -> str:
    return (
        f'<p role="alert" class="tex2jax_ignore" style="border-left:4px solid {EDGES[kind]};'
        f'padding:.3em .8em;line-height:1.5"><b>{kind}:</b> {html.escape(text)}</p>'
    )


def _results(study: Study) -> str:
    table = comparison(study).to_html(border=0, classes="crm-results")
    lead = (
        f"<p>The producer's reservation value is {study.contract.reservation:,.0f} M€. "
        f"Means over {len(study['with_crm'].scenarios):,} scenarios, ± one standard error:</p>"
    )
    with style.context(SETTINGS):
        _, image = picture(
            _figure(study),
            "Left: capacity under each policy, and demand, in the scenario with the most shortage under no "
            "adjustment. Right: the distribution of the total payment under each policy.",
        )
    return f"{TABLE_STYLE}{image}{lead}{table}"


def _figure(study: Study) -> Figure:
    figure = Figure(figsize=(8.5, 3.6))
    paths, payments = figure.subplots(1, 2)
    scenario = study["no_adjustment"].most_severe
    for policy, simulation in study.items():
        path = simulation.replay(scenario)
        paths.plot(path["capacity"], color=COLOURS[policy], label=LABELS[policy])
        paid = np.sort(simulation.scenarios["total_payment"])
        payments.step(paid, 100 * np.arange(1, paid.size + 1) / paid.size, COLOURS[policy], where="post")
    paths.plot(path["demand"], color=COLOURS["demand"], linewidth=0.5, label=LABELS["demand"], zorder=1)
    paths.set(title="A severe scenario", xlabel="Time (years)", ylabel="Capacity and demand (GW)")
    payments.set(
        title="What the consumer pays", xlabel="Total payment (€/MWh)", ylabel="Scenarios at or below (%)"
    )
    figure.legend(loc="outside lower center", ncols=4)
    return figure
