"""`scorecard compare`: the card against its challengers."""

from pathlib import Path
from typing import Annotated

import typer

from scorecard_core.cli.options import Data, Engine, Json, Master, as_json
