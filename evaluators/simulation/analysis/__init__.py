"""From runs to answers: warm-up, intervals and paired comparison."""
