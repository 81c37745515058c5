"""Safe motion and sampling: what every measuring step stands on."""
