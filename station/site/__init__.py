"""A site's folder: policy, products, gears, procedures and people."""
