"""A Flask app on Authlib, set up as Authlib's documentation does."""

import os

from authlib.integrations.flask_client import OAuth
from flask import Flask, url_for

app = Flask(__name__)
app.secret_key = os.urandom(32)
baton = OAuth(app).register(
    "baton",
    client_id=os.environ["CLIENT_ID"],
    client_secret=os.environ["CLIENT_SECRET"],
    server_metadata_url=os.environ["ISSUER"] + "/.well-known/openid-configuration",
    client_kwargs={"scope": "openid profile email groups", "code_challenge_method": "S256"},
)


@app.route("/login")
def login():
    return baton.authorize_redirect(url_for("callback", _external=True))


@app.route("/callback")
def callback():
    token = baton.authorize_access_token()
    renewed = baton.fetch_access_token(grant_type="refresh_token", refresh_token=token["refresh_token"])
    return {"idToken": token["userinfo"], "userinfo": baton.userinfo(token=renewed)}
