"""A web endpoint that takes an uploaded recording, and answers with its summary as JSON.

    pip install flask
    flask --app examples/upload_endpoint.py run
    curl -F file=@finger.csv http://127.0.0.1:5000/summary

Add `-F fs=100` for a file without timestamps.
"""

from flask import Flask, request

import pulseox

app = Flask(__name__)
app.config["MAX_CONTENT_LENGTH"] = 100 * 2**20  # bytes; about a night at 100 Hz


@app.post("/summary")
def summary():
    """A file that cannot be read gets status 422, and the reason."""
    try:
        recording = pulseox.read(request.files["file"], fs=request.form.get("fs", type=float))
        vitals = recording.analyze()
    except ValueError as error:
        return {"error": str(error)}, 422
    return {"summary": vitals.summary().to_dict(), "warnings": recording.warnings}
