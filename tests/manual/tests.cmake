python_test(manual/pages manual/pages.py)
