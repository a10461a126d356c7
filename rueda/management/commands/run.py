from argparse import ArgumentParser
from typing import Any

from exchange.core.access import SYSTEM
from exchange.jobs.services import request_job, run_now
from rueda.catalog import JOBS
from rueda.management.base import RuedaCommand, iso_date
from rueda.runtime.preflight import check_pdf_libraries


class Command(RuedaCommand):
    help = "Runs a job for one day. It is safe to repeat."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("job", choices=JOBS)
        parser.add_argument("--date", type=iso_date, required=True)
        parser.add_argument("--queue", action="store_true", help="hand it to the workers, and do not wait")

    def run(self, **options: Any) -> None:
        kind = JOBS[options["job"]]
        if options["queue"]:
            job = request_job(by=SYSTEM, kind=kind, day=options["date"])
        else:
            if options["job"] == "receipts":
                check_pdf_libraries()
            job = run_now(by=SYSTEM, kind=kind, day=options["date"])
        self.stdout.write(f"{job}: {job.get_state_display()}")
