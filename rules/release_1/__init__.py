"""The first release stored sentences without their messages. This keeps what it stored whole.

`wording.json` holds that release's English for each message id. It is never rewritten.
"""
