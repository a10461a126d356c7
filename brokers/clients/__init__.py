"""Each firm's clients, and their know-your-client files: opening forms, verification and the yearly update.

Start at `models/clients.py`. `opening.py` fills in a form, `requests.py` verifies it, and `services.py` loads a file.
"""
