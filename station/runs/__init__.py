"""From a site, a bench and a store to a run; and from stored runs to baselines and new verdicts."""
