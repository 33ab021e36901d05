"""Effects by boosted trees, with a model for each arm and with one for both. Depth is cross-validated, and rounds stop early."""
import json
import sys

import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.model_selection import GridSearchCV

data, fresh = (pd.get_dummies(pd.read_csv(f"{sys.argv[1]}/{name}.csv")) for name in ("data", "fresh"))


def fit(rows, columns):
    trees = HistGradientBoostingRegressor(max_iter=500, early_stopping=True, random_state=1)
    return GridSearchCV(trees, {"max_depth": [2, 3, 5]}, cv=3).fit(rows[columns], rows.y)


control, treated = (fit(data[data.t == arm], fresh.columns).predict(fresh) for arm in (0, 1))
both = fit(data, [*fresh.columns, "t"])
print(json.dumps([list(treated - control), list(both.predict(fresh.assign(t=1)) - both.predict(fresh.assign(t=0)))]))
