"""A form guarded by Flask-WTF's reCAPTCHA field, with two URLs and two keys changed."""

import os

from flask import Flask, render_template_string
from flask_wtf import FlaskForm, RecaptchaField
from loopback import require_loopback, serve

SERVICE = os.environ["SERVICE_URL"]
PAGE = """<!doctype html><title>Flask</title>
<form method="post">{{ form.csrf_token }}{{ form.captcha }}<button>Send</button></form>
"""

app = Flask(__name__)
app.config.update(
    SECRET_KEY=os.urandom(16),
    RECAPTCHA_SCRIPT=f"{SERVICE}/recaptcha/api.js",
    RECAPTCHA_VERIFY_SERVER=f"{SERVICE}/recaptcha/api/siteverify",
    RECAPTCHA_PUBLIC_KEY=os.environ["SITEKEY"],
    RECAPTCHA_PRIVATE_KEY=os.environ["SECRET"],
)


class Guarded(FlaskForm):
    captcha = RecaptchaField()


@app.route("/", methods=["GET", "POST"])
def index():
    form = Guarded()
    if form.is_submitted():
        return "Accepted" if form.validate() else f"Refused: {list(form.errors)}"
    return render_template_string(PAGE, form=form)


require_loopback(app.config["RECAPTCHA_SCRIPT"], app.config["RECAPTCHA_VERIFY_SERVER"])
assert not app.testing, "Flask-WTF would skip verification"
serve(app)
