"""The translations, one .po file for each language, and the means to find what needs one."""
