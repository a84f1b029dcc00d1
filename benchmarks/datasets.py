"""The data of the side-by-side runs: public sets under SCORECARD_TEST_DATA, and simulated ones."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.simulated import DATE, TARGET, simulated_loans

HOLDOUT_ROWS = 200_000
REAL = ("german", "hmeq", "taiwan", "lending_club")
KNOWN_AT_APPLICATION = (  # noqa: SIM905
    "loan_amnt term emp_length home_ownership annual_inc verification_status purpose addr_state "
    "dti delinq_2yrs inq_last_6mths mths_since_last_delinq mths_since_last_record open_acc pub_rec "
    "revol_bal total_acc pub_rec_bankruptcies"
).split()


def real_folder() -> Path | None:
    folder = Path(os.environ.get("SCORECARD_TEST_DATA", "")) / "data"
    return folder if (folder / "german.csv").exists() else None


def _real(name: str, folder: Path) -> pd.DataFrame:
    frame = pd.read_csv(next(folder.glob(f"{name}.csv*")), low_memory=False)
    if name == "german":
        bad = frame.pop("outcome") == 2
    elif name == "hmeq":
        bad = frame.pop("BAD") == 1
    elif name == "taiwan":
        bad = frame.pop(frame.columns[-1]) == 1
        frame = frame.drop(columns="ID", errors="ignore")
    else:
        bad = frame["loan_status"].str.contains("Charged Off")
        frame = frame[KNOWN_AT_APPLICATION]
    return frame.assign(**{TARGET: bad.astype(np.int8)})


def load(name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Training and holdout rows of a public set (80/20), or of "ROWSxVARIABLES" simulated loans."""
    if name in REAL and (folder := real_folder()):
        frame = _real(name, folder)
        holdout = frame.groupby(TARGET).sample(frac=0.2, random_state=0)
        return frame.drop(holdout.index).reset_index(drop=True), holdout.reset_index(drop=True)
    rows, variables = map(int, name.split("x"))
    return (
        simulated_loans(rows, variables).drop(columns=DATE),
        simulated_loans(HOLDOUT_ROWS, variables, seed=1).drop(columns=DATE),
    )


def title(name: str) -> str:
    if name in REAL:
        return name
    rows, variables = map(int, name.split("x"))
    return f"simulated {rows:,} × {variables}"
