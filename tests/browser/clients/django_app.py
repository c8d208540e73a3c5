"""A form guarded by django-turnstile, with two URLs and two keys changed."""

import os

from django import forms
from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.http import HttpResponse
from django.urls import path
from loopback import require_loopback, serve

SERVICE = os.environ["SERVICE_URL"]
PAGE = """<!doctype html><title>Django</title>
<form method="post">{}<button>Send</button></form>
"""

settings.configure(
    SECRET_KEY=os.urandom(16).hex(),
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    INSTALLED_APPS=["turnstile"],
    TURNSTILE_JS_API_URL=f"{SERVICE}/turnstile/v0/api.js",
    TURNSTILE_VERIFY_URL=f"{SERVICE}/turnstile/v0/siteverify",
    TURNSTILE_SITEKEY=os.environ["SITEKEY"],
    TURNSTILE_SECRET=os.environ["SECRET"],
)


def guarded_form():
    # The package reads its settings as it is imported, so check what it really took.
    from turnstile import fields, widgets

    require_loopback(fields.VERIFY_URL, widgets.JS_API_URL)

    class Guarded(forms.Form):
        captcha = fields.TurnstileField()

    return Guarded


def index(request):
    if request.method == "GET":
        return HttpResponse(PAGE.format(Form()["captcha"]))
    form = Form(request.POST)
    return HttpResponse(
        "Accepted" if form.is_valid() else f"Refused: {list(form.errors)}"
    )


urlpatterns = [path("", index)]
application = get_wsgi_application()
Form = guarded_form()
serve(application)
