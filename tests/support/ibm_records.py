"""Edits to the job store's files: time passing, and records in their earliest form."""

import json
import os
from datetime import datetime, timedelta
from pathlib import Path

__all__ = ["as_first_release", "pass_hours"]

_STORED_JOB = next((Path(__file__).parents[1] / "promises" / "jobs").glob("*.json"))


def pass_hours(hours):
    """Make every record that much older."""
    for path in Path(os.environ["GROVER_HOME"], "jobs").glob("*.json"):
        stored = json.loads(path.read_text())
        created = datetime.fromisoformat(stored["created"]) - timedelta(hours=hours)
        path.write_text(json.dumps(stored | {"created": created.isoformat()}))


def as_first_release(job_id, **changes):
    """Keep only the keys that the first release stored, and change some."""
    path = Path(os.environ["GROVER_HOME"], "jobs", f"{job_id}.json")
    stored = json.loads(path.read_text()) | changes
    path.write_text(json.dumps({key: stored[key] for key in json.loads(_STORED_JOB.read_text())}))
