"""Background jobs, such as netting and printing. Their state is in the database, so a lost message is sent again.

Start at `request_job` and `run_job` in `services.py`. An app declares a kind of job with `kinds.job_kind`.
"""
