from validation.api import ensembles, launches, matchups

RESOURCES = {
    "launches": launches.LaunchViewSet,
    "matchups": matchups.MatchupViewSet,
    "policies": matchups.PolicyViewSet,
    "assessments": matchups.AssessmentViewSet,
    "reviews": matchups.ReviewViewSet,
    "ensembles": ensembles.EnsembleViewSet,
    "runs": ensembles.RunViewSet,
}
