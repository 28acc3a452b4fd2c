from validation.api import views

RESOURCES = {
    "matchups": views.MatchupViewSet,
    "policies": views.PolicyViewSet,
    "assessments": views.AssessmentViewSet,
    "reviews": views.ReviewViewSet,
}
