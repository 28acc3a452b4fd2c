from validation.api import ensembles, matchups

RESOURCES = {
    "matchups": matchups.MatchupViewSet,
    "policies": matchups.PolicyViewSet,
    "assessments": matchups.AssessmentViewSet,
    "reviews": matchups.ReviewViewSet,
    "ensembles": ensembles.EnsembleViewSet,
    "runs": ensembles.RunViewSet,
}
