"""The one scorer: readings and the truth in, figures out.

simulated, folders, archives   three sources of cases
contenders                     a case in, readings out: ours, or a user's estimator
measures                       a case and its readings in, figures out
runs                           all the cases of each set
saved                          a run as a file, and what has got worse since
pages                          the figures in the tables of a Markdown page
"""

from pulseox._scoring.archives import archived_sets
from pulseox._scoring.cases import Case, CaseSet, Readings
from pulseox._scoring.contenders import Contender, estimator, ours, published
from pulseox._scoring.folders import recorded_sets, write_case
from pulseox._scoring.measures import DELAY, Figures, Judged, judge
from pulseox._scoring.pages import fill_tables
from pulseox._scoring.runs import ESTIMATOR, OURS, SetScore, nested, score_set
from pulseox._scoring.saved import TOLERANCES, SavedRun, Setback, load_run, save_run, setbacks
from pulseox._scoring.simulated import case_of, simulated_set

__all__ = [
    "DELAY",
    "ESTIMATOR",
    "OURS",
    "TOLERANCES",
    "Case",
    "CaseSet",
    "Contender",
    "Figures",
    "Judged",
    "Readings",
    "SavedRun",
    "SetScore",
    "Setback",
    "archived_sets",
    "case_of",
    "estimator",
    "fill_tables",
    "judge",
    "load_run",
    "nested",
    "ours",
    "published",
    "recorded_sets",
    "save_run",
    "score_set",
    "setbacks",
    "simulated_set",
    "write_case",
]
