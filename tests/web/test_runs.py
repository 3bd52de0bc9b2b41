"""Progress, cancelling, and results that no longer answer the model."""

from playwright.sync_api import expect

from tests.web.figures import DESK, ENDLESS, QUEUE, ask, assert_shows


def start_endless(tab):
    with tab.page.expect_response("**/v1/simulate") as submitted:
        tab.start(ENDLESS)
    return submitted.value.json()["id"]


def ending(tab, service, job):
    """Asked from the browser, which meanwhile goes on with the page's own calls."""
    return tab.page.request.get(f"{service.url}/v1/jobs/{job}?wait=100", timeout=0).json()["status"]


def test_cancel_stops_the_job_and_keeps_the_solved_figures(tab, service):
    job = start_endless(tab)
    simulation = tab.card("By simulation")
    expect(simulation.get_by_role("progressbar")).not_to_have_js_property("value", 0)
    assert service.job(job)["status"] == "running"
    tab.press("Cancel", simulation)
    expect(simulation).to_contain_text("Cancelled")
    assert service.job(job)["status"] == "cancelled"
    assert set(tab.badges()) == {"Exact"}


def test_a_new_run_cancels_the_last(tab, service):
    job = start_endless(tab)
    tab.run(DESK)
    assert ending(tab, service, job) == "cancelled"


def test_leaving_the_page_cancels_its_job(fresh, service):
    job = start_endless(fresh)
    expect(fresh.card("By simulation")).to_contain_text("%")
    fresh.page.reload()
    assert ending(fresh, service, job) == "cancelled"


def test_late_answers_to_an_earlier_run_are_dropped(fresh, service):
    held = []
    fresh.page.route(
        "**/v1/s*", lambda route: held.append(route) if len(held) < 2 else route.continue_()
    )
    with fresh.page.expect_request("**/v1/simulate"):
        fresh.start(ENDLESS)
    later = DESK | {"model": QUEUE | {"servers": 4}}
    fresh.run(later)
    before = fresh.card("Results").inner_text()
    solve, simulate = sorted(held, key=lambda route: route.request.url.endswith("simulate"))
    with fresh.page.expect_request_finished(lambda request: request == solve.request):
        solve.continue_()
    with fresh.page.expect_response("**/cancel") as cancelled:
        simulate.continue_()
    assert cancelled.value.json()["status"] == "cancelled"
    assert fresh.card("Results").inner_text() == before
    assert_shows(fresh.tiles()["Mean wait"], ask(service, "solve", later)["system"]["mean_wait"])


def test_results_are_marked_stale_while_the_model_differs(tab, service):
    tab.run(DESK)
    tab.button("Form").click()
    banner, stale = tab.page.get_by_text("The model has changed"), tab.page.locator(".stale[inert]")
    tab.field("Arrivals").fill("")
    expect(banner).to_be_visible()
    expect(stale).to_have_count(1)
    tab.field("Arrivals").fill("30")
    expect(banner).to_be_hidden()
    tab.field("Servers").fill("4")
    tab.press("Run again")
    expect(stale).to_have_count(0)
    wait = ask(service, "solve", {"model": QUEUE | {"servers": 4}})["system"]["mean_wait"]
    assert_shows(tab.tiles()["Mean wait"], wait)


def test_a_service_that_does_not_answer_is_named(fresh):
    fresh.page.route("**/v1/*", lambda route: route.abort())
    fresh.run(DESK)
    expect(fresh.page.get_by_role("alert")).to_contain_text("The service did not answer")


def test_an_answer_that_cannot_be_shown_ends_the_wait(fresh):
    fresh.page.route("**/v1/replay", lambda route: route.fulfill(json={}))
    fresh.example("Replay at a desk")
    expect(fresh.page.get_by_role("alert")).to_contain_text("could not show this answer")
    assert "TypeError" in fresh.faults[0]
    fresh.faults.clear()
