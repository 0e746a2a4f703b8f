"""One module a lesson, one `exercise_N(answer)` an exercise. Each computes its own truth."""
