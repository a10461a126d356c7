"""The settlement day: its timetable of jobs, its cycles, its close, and the seal on a closed day.

Start with `cycles.settle_day` and `cycles.close_day`, which call the other apps in order.
`services.timetable` says when each job runs.
"""
