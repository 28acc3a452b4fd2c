"""Every route and admin action, against every role. One with no rule here fails."""

import copy
import re
from collections import defaultdict
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.contrib import admin
from django.contrib.auth.models import AnonymousUser, Permission, User
from django.contrib.contenttypes.models import ContentType
from django.core.files.base import ContentFile
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from collocations import elements, intake
from collocations.models import Site
from core.accounts.models import Token
from harness.made_files import sounding_file
from sondeval.simulation.orbits import made_up_elements
from validation import verdicts
from validation.ensembles import runs
from validation.models import Ensemble

ADMIN = {"admin"}
REVIEWER = ADMIN | {"reviewer"}
OWNER = ADMIN | {"manager", "operator"}
UPLOADER = OWNER | {"other operator"}
READER = REVIEWER | UPLOADER | {"reader"}
ANYONE = READER | {"anonymous"}
NO_ONE = set()

PAGES = "home dashboard matchups matchup launches sites site ensembles ensemble run reports report"
RESOURCES = (
    "site upload launch granule footprint retrieval matchup policy assessment review ensemble "
    "ensemblerun report"
)
DOWNLOADS = (
    "upload-file launch-collocation matchup-profiles matchup-residuals assessment-evidence "
    "ensemblerun-files report-files api-root overpass-list"
)

#: Who may GET, and who may POST.
RULES = {
    **dict.fromkeys(PAGES.split(), (READER, NO_ONE)),
    **{
        f"api:{r}-{view}": (READER, NO_ONE)
        for r in RESOURCES.split()
        for view in ("list", "detail")
    },
    **{f"api:{name}": (READER, NO_ONE) for name in DOWNLOADS.split()},
    **dict.fromkeys(
        ["api-schema", "api-docs", "metrics", "manual", "manual-page"], (READER, NO_ONE)
    ),
    **dict.fromkeys(
        ["start-run", "cancel-run", "reproduce-run", "propose-bias"], (NO_ONE, REVIEWER)
    ),
    **dict.fromkeys(["uploads", "api:upload-list"], (READER, UPLOADER)),
    **dict.fromkeys(["api:review-list", "api:ensemblerun-list"], (READER, REVIEWER)),
    **dict.fromkeys(["login", "admin:login", "forgot-password", "set-password"], (ANYONE, ANYONE)),
    **dict.fromkeys(["openid", "openid-return"], (NO_ONE, NO_ONE)),  # off unless it is set up
    "invite": (ADMIN, ADMIN),
    **dict.fromkeys(["tokens", "password"], (READER, READER)),
    **dict.fromkeys(["subscribe", "logout"], (NO_ONE, READER)),
    **dict.fromkeys(["upload", "launch"], (READER, OWNER)),
    **{f"api:launch-{verb}": (NO_ONE, OWNER) for verb in ("correct", "withdraw", "restore")},
    "api:upload-details": (NO_ONE, OWNER),
    "api:ensemblerun-cancel": (NO_ONE, REVIEWER),
    "revoke-token": (NO_ONE, {"operator"}),
    "overpass-calendar": (READER, NO_ONE),
    "healthz": (ANYONE, NO_ONE),
    **{
        f"admin:{name}": (REVIEWER, REVIEWER)
        for name in ("index", "password_change", "app_list", "view_on_site")
    },
    **{
        f"admin:{name}": (REVIEWER, NO_ONE)
        for name in ("password_change_done", "jsi18n", "autocomplete")
    },
    "admin:logout": (NO_ONE, REVIEWER),
    "admin:auth_user_password_change": (ADMIN, ADMIN),
}

#: Who may view, add, change and delete in the admin.
RECORD, PRIVATE = (REVIEWER, NO_ONE, NO_ONE, NO_ONE), (ADMIN, NO_ONE, NO_ONE, ADMIN)
RECORDS = "upload launch granule footprint retrieval fetchedproduct"
MODELS = {
    **{f"collocations_{name}": RECORD for name in RECORDS.split()},
    **dict.fromkeys(["jobs_job", "validation_review"], RECORD),
    **dict.fromkeys(["collocations_site", "collocations_network"], (REVIEWER, ADMIN, ADMIN, ADMIN)),
    **dict.fromkeys(["auth_user", "auth_group"], (ADMIN,) * 4),
    **dict.fromkeys(["validation_ensemble", "reports_reportschedule"], (*[REVIEWER] * 3, ADMIN)),
    "validation_assessment": (REVIEWER, NO_ONE, REVIEWER, NO_ONE),  # a POST adds a review
    "validation_policy": (REVIEWER, REVIEWER, REVIEWER, NO_ONE),  # a POST adopts it
    "reports_mail": (REVIEWER, NO_ONE, NO_ONE, ADMIN),
    "collocations_elementset": (REVIEWER, NO_ONE, NO_ONE, ADMIN),
    **dict.fromkeys(["accounts_token", "accounts_identity"], PRIVATE),
}
for _model, (_view, _add, _change, _delete) in MODELS.items():
    RULES[f"admin:{_model}_changelist"] = RULES[f"admin:{_model}_history"] = _view, _view
    RULES[f"admin:{_model}_change"] = _view, _change
    RULES[f"admin:{_model}_add"], RULES[f"admin:{_model}_delete"] = (_add,) * 2, (_delete,) * 2

ACTIONS = {
    **{("collocations_site", action): ADMIN for action in ("merge", "retire")},
    ("jobs_job", "retry"): REVIEWER,
    ("validation_assessment", "review_many"): REVIEWER,
    ("validation_ensemble", "run_now"): REVIEWER,
    **{(model, "delete_selected"): rule[3] for model, rule in MODELS.items() if rule[3]},
}

MODEL_OF_PAGE = {
    **dict.fromkeys(["run", "cancel-run", "reproduce-run", "propose-bias"], "ensemblerun"),
    "start-run": "ensemble",
    **dict.fromkeys(["subscribe", "overpass-calendar"], "site"),
    "revoke-token": "token",
    "admin:auth_user_password_change": "user",
}


def routes(patterns, namespace=""):
    """Names with their arguments. A route with no name goes by its pattern."""
    for entry in patterns:
        if isinstance(entry, URLResolver):
            inner = f"{entry.namespace}:" if entry.namespace else namespace
            yield from routes(entry.url_patterns, inner)
        else:
            yield (
                namespace + (entry.name or str(entry.pattern)),
                list(entry.pattern.regex.groupindex),
            )


#: The admin's redirect of old addresses, and its answer to all others; both behind its login.
UNNAMED = {"admin:<path:object_id>/", "admin:(?P<url>.*)$"}


@pytest.fixture
def world(
    report, matchup, reader, operator, manager, reviewer, admin_user, work, settings, tmp_path
):
    """A row of every kind, and a logged-in client of every role."""
    settings.MANUAL_ROOT = tmp_path
    (tmp_path / "index.html").write_text("The manual")
    other = User.objects.create_user("other operator")
    other.groups.set(operator.groups.all())
    network = apps.get_model("collocations.network").objects.create(name="Network")
    Site.objects.create(name="Elsewhere", network=network).operators.add(other)
    upload, _ = intake.receive(ContentFile(sounding_file(launch_time=None)), "undated", operator)
    run = runs.start(Ensemble.objects.create(name="All", simulated=True))
    work()
    verdicts.record_review(matchup.verdict.assessment, reviewer, "accept", "", None)
    Token.issue(operator, "theirs", can_write=True)
    operator.identities.create()
    for label in ("jobs.job", "collocations.fetchedproduct"):
        apps.get_model(label).objects.create()
    elements.store(made_up_elements(matchup.time)[:1])
    rows = {model._meta.model_name: model._base_manager.first() for model in apps.get_models()}
    rows |= {"upload": upload, "ensemblerun": run, "site": matchup.site, "user": reader}
    users = {
        user.username: user for user in (reader, operator, other, manager, reviewer, admin_user)
    }
    assert {*users, "anonymous"} == ANYONE
    return SimpleNamespace(rows=rows, users=users)


def address(name, arguments, rows):
    given = {"app_label": "validation", "name": "report.pdf" if "report" in name else "radiance"}
    given |= {"uidb64": "MQ", "token": "lapsed", "path": "index.html"}
    if name == "admin:view_on_site":
        kind = ContentType.objects.get_for_model(Site)
        given |= {"content_type_id": kind.pk, "object_id": rows["site"].pk}
    elif {"pk", "id", "object_id"} & set(arguments):
        model = MODEL_OF_PAGE.get(name) or re.match(r"(?:api:|admin:[a-z]+_)?([a-z]+)", name)[1]
        given |= dict.fromkeys(["pk", "id", "object_id"], rows[model].pk)
    path = reverse(name, kwargs={key: given[key] for key in arguments})
    return path + "?app_label=reports&model_name=reportschedule&field_name=site" * ("autoc" in name)


def is_let_in(client, method, path, **options):
    """Nothing that it does is kept."""
    with transaction.atomic():
        cookies = copy.deepcopy(client.cookies)
        response = getattr(client, method)(path, **options)
        if response.get("Location") == "/admin/":  # where its logout sends those who are no staff
            response = client.get("/admin/")
        client.cookies = cookies
        transaction.set_rollback(True)
    assert response.status_code != 500
    was_turned_away = "/login/?next=" in response.get("Location", "")
    return response.status_code not in (401, 403, 404, 405) and not was_turned_away


def clients(world):
    made = {role: Client() for role in ANYONE}
    for role, user in world.users.items():
        made[role].force_login(user)
    return made


def test_every_route_has_a_rule():
    assert {name for name, _ in routes(get_resolver().url_patterns)} == set(RULES) | UNNAMED


@pytest.mark.slow
def test_every_route_against_every_role(world):
    people, wrong = clients(world), []
    for name, arguments in routes(get_resolver().url_patterns):
        if name in UNNAMED:
            continue
        path = address(name, arguments, world.rows)
        for method, allowed in zip(("get", "post"), RULES[name], strict=True):
            found = {role for role, client in people.items() if is_let_in(client, method, path)}
            wrong += [(name, method, sorted(found ^ allowed))] * (found != allowed)
        if name.startswith("api:"):
            wrong += [
                (name, method)
                for method in ("put", "patch", "delete")
                if is_let_in(people["admin"], method, path)
            ]
    assert not wrong, "\n".join(map(str, wrong))


def test_a_token_has_its_users_rights_and_a_read_only_one_writes_nothing(world, client):
    api = [route for route in routes(get_resolver().url_patterns) if route[0].startswith("api:")]
    for role, user in world.users.items():
        for can_write in (True, False):
            headers = {"Authorization": f"Token {Token.issue(user, 't', can_write=can_write)}"}
            assert is_let_in(client, "get", "/metrics", headers=headers)
            assert not is_let_in(client, "get", "/admin/", headers=headers)
            for name, arguments in api:
                path, expected = address(name, arguments, world.rows), role in RULES[name][1]
                assert is_let_in(client, "post", path, headers=headers) == (expected and can_write)


@pytest.mark.slow
def test_every_admin_action_against_every_role(world, rf):
    """Someone who may see the whole admin, and do nothing, is tried too."""
    viewer = User.objects.create_user("viewer", is_staff=True)
    viewer.user_permissions.set(Permission.objects.filter(codename__startswith="view_"))
    found = defaultdict(set)
    for role, user in (world.users | {"viewer": viewer, "anonymous": AnonymousUser()}).items():
        (request := rf.post("/")).user = user
        for model, page in admin.site._registry.items():
            # What get_actions leaves out, the change list refuses to run.
            if admin.site.has_permission(request) and page.has_view_permission(request):
                for action in page.get_actions(request):
                    found[model._meta.label_lower.replace(".", "_"), action].add(role)
    assert found == ACTIONS


@pytest.mark.slow
def test_a_post_with_no_csrf_token_is_refused_everywhere(world):
    client = Client(enforce_csrf_checks=True)
    client.force_login(world.users["admin"])
    for name, arguments in routes(get_resolver().url_patterns):
        if name not in UNNAMED:
            assert not is_let_in(client, "post", address(name, arguments, world.rows)), name
