def test_one_case_is_tried_sound_with_faults_and_under_cloud(run, run_json):
    data = run_json("study", "--cases=1")
    assert (data["simulated"], data["cases"], data["assessments"]) == (True, 1, 10)
    assert {cell["fault"] for cell in data["detection"]} == {"temperature", "cloud", "cirrus"}
    assert data["false_rejects"]["tropical"]["rate"] is None
    out = run("study", "--cases=1")[1]
    assert out.startswith("1 simulated cases, 10 assessments")
    assert "black cloud" in out
