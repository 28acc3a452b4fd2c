"""Policies, the machine's assessments, people's reviews and the decision in force."""
