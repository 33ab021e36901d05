"""Writes one small study as CSV, and as pandas saves it for Stata and Excel, into the folder that is named."""
import sys

import numpy as np
import pandas as pd

folder = sys.argv[1]
random = np.random.default_rng(1)
rows = 80
t = np.arange(rows) % 2
frame = pd.DataFrame({
    "age": random.integers(-100, 100, rows).astype(np.int8),
    "big": random.integers(0, 10**6, rows).astype(np.int32),
    "mass": random.normal(70, 9, rows).round(1).astype(np.float32),
    "town": random.choice(["Århus", "Köln", "a long name " * 3], rows),
    "grade": pd.Categorical(random.choice(["low", "mid", "high"], rows), ["low", "mid", "high"]),
    "day": pd.Timestamp("2020-01-01") + pd.to_timedelta(random.integers(0, 900, rows), "D"),
    "t": pd.Categorical.from_codes(t, ["placebo", "drug"]),
    "y": t + random.normal(size=rows),
})
frame.loc[3, "mass"] = np.nan
frame.loc[4, "y"] = np.nan
frame.loc[5, "grade"] = np.nan
frame.to_csv(f"{folder}/clean.csv", index=False)
frame.astype({"mass": float}).round({"mass": 1}).to_excel(f"{folder}/pandas.xlsx")
for release in (114, 117, 118, 119):
    for order in ("little", "big"):
        long_text = {"convert_strl": ["town"]} if release > 114 and order == "little" else {}
        frame.to_stata(f"{folder}/{release}-{order}.dta", version=release, byteorder=order, convert_dates={"day": "td"}, **long_text)
pd.DataFrame({"t": t, "y": frame.y, "code": np.where(t, 99, np.arange(rows) % 7)}).to_stata(
    f"{folder}/refused.dta", value_labels={"code": {99: "refused"}, "t": {0: "never", 1: "ever"}}
)
