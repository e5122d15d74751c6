"""A Flask app behind Baton, with no proxy: it asks /verify about each request, as a proxy would.

Start Baton with BATON_ALLOWED_ORIGINS=http://localhost:5000 BATON_TRUSTED_PROXIES=127.0.0.1, and this with: flask run
"""

import os
from urllib.parse import unquote

import requests
from flask import Flask, Response, g, request

BATON = os.environ.get("BATON_URL", "http://localhost:8000")
PASSED_ON = ["Accept", "Accept-Language", "Authorization", "Cookie", "Origin", "Referer", "Sec-Fetch-Site"]
PASSED_BACK = ["cache-control", "content-security-policy", "content-type", "location", "set-cookie", "www-authenticate"]

app = Flask(__name__)


@app.before_request
def authenticate():
    headers = {name: request.headers[name] for name in PASSED_ON if name in request.headers} | {
        "X-Forwarded-For": request.remote_addr,
        "X-Forwarded-Method": request.method,
        "X-Forwarded-Proto": request.scheme,
        "X-Forwarded-Host": request.host,
        "X-Forwarded-Uri": request.environ["RAW_URI"],  # set by Flask's own server and by Gunicorn
    }
    try:
        # To demand a permission, add: &permission=reports:read
        reply = requests.get(f"{BATON}/verify?redirect=true", headers=headers, allow_redirects=False, timeout=3)
    except requests.RequestException:
        return "The login service is unavailable. Reload this page in a moment.", 503
    if reply.status_code != 200:  # the way to the login page, renewed cookies, or a refusal
        kept = [(name, value) for name, value in reply.raw.headers.iteritems() if name.lower() in PASSED_BACK]
        return Response(reply.content, reply.status_code, kept)
    g.user_id = reply.headers["X-User-Id"]
    g.username = unquote(reply.headers["X-Username"])
    g.roles = reply.headers["X-User-Roles"].split(",")


@app.route("/", methods=["GET", "POST"])
def home():
    return {"username": g.username, "method": request.method}
