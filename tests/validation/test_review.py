import json

import pytest

from core.jobs.models import Job
from harness.made_files import sounding_file
from validation.models import Assessment, Policy, Review, Verdict

LIST = "/admin/validation/assessment/"


@pytest.fixture
def desk(client, reviewer):
    client.force_login(reviewer)
    return client


def review(client, assessment, decision, reason="", seen=""):
    answer = {"decision": decision, "reason": reason, "seen_review": seen}
    return client.post(f"{LIST}{assessment.pk}/change/", answer)


def adopt(client, **settings):
    return client.post(draft(client, **settings)["Location"])


def draft(client, **settings):
    answer = {"settings": json.dumps(settings), "note": "A trial."}
    return client.post("/admin/validation/policy/add/", answer)


def test_a_reviewer_filters_by_decision_and_sees_the_evidence(desk, matchup, send):
    send(sounding_file(moisture=0.5, instrument="Dry"))
    (rejected,) = desk.get(LIST, {"decision__exact": "reject"}).context["cl"].result_list
    page = desk.get(f"{LIST}{rejected.pk}/change/")
    assert "drier than IASI sees" in page.text
    assert page.text.count('class="plot"') == 10


def test_overruling_needs_a_reason_and_keeps_the_machines_decision(desk, matchup):
    assessment = matchup.verdict.assessment
    assert "Say why" in review(desk, assessment, "reject", " ").text
    assert not Review.objects.exists()
    assert review(desk, assessment, "reject", "Cirrus on the camera.").status_code == 302
    seen = desk.get(f"/api/v1/matchups/{matchup.pk}/").json()
    assert (seen["decision"], seen["assessment"]["decision"]) == ("reject", "accept")
    assert (seen["review"]["reviewer"], seen["review"]["overrules"]) == ("reviewer", True)
    assert desk.get(LIST, {"review": "waiting"}).context["cl"].result_count == 0


def test_no_review_is_overwritten_unseen(desk, matchup):
    assessment = matchup.verdict.assessment
    review(desk, assessment, "accept")
    assert "since you opened it" in review(desk, assessment, "reject", "No.").text
    assert Verdict.objects.get().decision == "accept"
    review(desk, assessment, "reject", "No.", seen=Review.objects.get().pk)
    assert (Verdict.objects.get().decision, Review.objects.count()) == ("reject", 2)


def test_staff_who_are_no_reviewers_cannot_review(client, operator, matchup):
    operator.is_staff = True
    operator.save()
    client.force_login(operator)
    assert review(client, matchup.verdict.assessment, "accept").status_code == 403


def test_a_new_policy_makes_new_assessments_and_keeps_the_old(desk, matchup, work):
    old = matchup.verdict.assessment
    assert adopt(desk, threshold=0.05).status_code == 302
    work()
    history = Assessment.objects.order_by("id").values_list("policy__version", "decision")
    assert list(history) == [(1, "accept"), (2, "reject")]
    assert Verdict.objects.get().decision == "reject"
    assert Policy.in_force().settings["average_channels"] == 500
    assert "newer assessment" in review(desk, old, "accept").text


def test_a_review_outlasts_a_new_policy(desk, matchup, work):
    review(desk, matchup.verdict.assessment, "inconclusive", "Launched into a shower.")
    adopt(desk, threshold=0.05)
    work()
    verdict = Verdict.objects.get()
    assert (verdict.decision, verdict.assessment.decision) == ("inconclusive", "reject")


def test_a_misspelt_setting_is_refused(desk):
    assert "no setting named treshold" in draft(desk, treshold=2).text
    assert Policy.in_force().version == 1


def test_an_assessment_is_never_edited(matchup):
    with pytest.raises(TypeError, match="never edited"):
        matchup.verdict.assessment.save()


def test_every_admin_page_opens(admin_client, matchup):
    review(admin_client, matchup.verdict.assessment, "accept")
    for app in admin_client.get("/admin/").context["app_list"]:
        for model in app["models"]:
            assert admin_client.get(model["admin_url"]).status_code == 200
            if row := model["model"].objects.first():
                assert admin_client.get(f"{model['admin_url']}{row.pk}/change/").status_code == 200


def test_a_draft_previews_its_flips_and_decides_nothing(desk, matchup, send, work):
    send(sounding_file(moisture=0.5, instrument="Dry"))
    address = draft(desk, threshold=0.05)["Location"]
    assert "Tried on 0 of 2" in desk.get(address).text
    work()
    page = desk.get(address)
    assert [flip.matchup for flip in page.context["flips"]] == [matchup]
    assert "1 from accept to reject" in page.text
    assert Verdict.objects.get(matchup=matchup).decision == "accept"
    assert desk.get(LIST).context["cl"].result_count == 2


def test_an_older_policy_can_be_adopted_again(desk, matchup, work):
    adopt(desk, threshold=0.05)
    work()
    desk.post(f"/admin/validation/policy/{Policy.objects.get(version=1).pk}/change/")
    work()
    assert (Verdict.objects.get().decision, Assessment.objects.count()) == ("accept", 2)


@pytest.fixture
def queue(matchup, send):
    """Assessments with the most borderline first, which is not the order of their making."""
    for moisture in (0.3, 0.85):
        send(sounding_file(moisture=moisture, instrument=f"Sonde {moisture}"))
    sound, far_off, near = Assessment.objects.order_by("id")
    assert sound.humidity_ratio < near.humidity_ratio < far_off.humidity_ratio
    return near, sound, far_off


def test_borderline_cases_come_first_and_one_leads_to_the_next(desk, queue):
    listed = desk.get(LIST).context["cl"].result_list
    assert listed[0] == queue[0]
    answer = {"decision": queue[0].decision, "next": ""}
    address = f"{LIST}{queue[0].pk}/change/?_changelist_filters=decision__exact%3Dreject"
    assert desk.post(address, answer)["Location"].startswith(f"{LIST}{queue[2].pk}/change/")


def test_acting_on_many_passes_over_what_someone_has_reviewed(desk, queue):
    review(desk, queue[0], "accept", "Seen.")
    form = {"action": "review_many", "_selected_action": [one.pk for one in queue]}
    assert "Set all to reject" in desk.post(LIST, form).text
    form |= {"apply": "", "decision": "inconclusive"}
    assert "Say why" in desk.post(LIST, form).text
    assert "Reviewed: 2." in desk.post(LIST, form | {"reason": "Bad batch."}, follow=True).text
    in_force = [Verdict.objects.get(assessment=one).decision for one in queue]
    assert in_force == ["accept", "inconclusive", "inconclusive"]


def test_the_queue_filters_by_site_and_keeps_its_other_filters(client, reviewer, matchup):
    client.force_login(reviewer)
    for site, rows in ((matchup.site_id, 1), (matchup.site_id + 1, 0), ("", 1)):
        page = client.get("/admin/validation/assessment/", {"site": site, "review": "waiting"})
        assert page.context["cl"].result_count == rows
        assert '<input type="hidden" name="review" value="waiting">' in page.text


def test_an_overrule_is_undone_only_by_a_choice_and_a_reason(desk, matchup):
    assessment = matchup.verdict.assessment
    review(desk, assessment, "reject", "Cirrus on the camera.")
    seen, address = Review.objects.get().pk, f"{LIST}{assessment.pk}/change/"
    page = desk.get(address)
    assert "checked" not in str(page.context["form"])
    assert "Confirm: reject" in page.text
    assert "Choose a decision" in desk.post(address, {"seen_review": seen}).text
    assert "Say why you change the decision of" in review(desk, assessment, "accept", "", seen).text
    by_api = {"assessment": assessment.pk, "decision": "accept", "seen_review": seen}
    assert "reason" in desk.post("/api/v1/reviews/", by_api).json()["error"]["fields"]
    assert Verdict.objects.get().decision == "reject"
    review(desk, assessment, "accept", "The camera was fogged.", seen)
    assert Verdict.objects.get().decision == "accept"


@pytest.mark.parametrize("decision", ["", "accept", "inconclusive"])
def test_a_stale_form_says_so_whatever_else_is_wrong_with_it(desk, matchup, decision):
    review(desk, matchup.verdict.assessment, "reject", "Cirrus on the camera.")
    page = review(desk, matchup.verdict.assessment, decision)
    assert "since you opened it, and the decision is now reject" in page.text
    assert "checked" not in str(page.context["form"])


def test_an_admin_list_goes_on_to_its_last_row(desk):
    Job.objects.bulk_create(Job(kind="one") for _ in range(2300))
    assert "At least 2050 jobs" in desk.get("/admin/jobs/job/").text
    last = desk.get("/admin/jobs/job/?p=46")
    assert (len(last.context["cl"].result_list), last.context["cl"].result_count) == (50, 2300)
    assert "At least" not in last.text
