"""The expressions of `src/columns/expressions.txt` in Polars, by name."""

import polars as pl
from polars import col, lit, when

TWINS: dict[str, pl.Expr] = {
    "total": col.price * col.qty * (1 + col.tax),
    "margin": (col.price - col.cost) / col.price * 100,
    "score": 0.3 * col.x + 0.2 * col.y * col.y - col.age / 10 + 4,
    "distance": (col.x * col.x + col.y * col.y).sqrt(),
    "capped": (col.price - col.cost).clip(0, 25),
    "gap": (col.x - col.y).abs() / (col.x.abs() + 1),
    "decade": col.age // 10 * 10,
    "cents": (col.price * col.tax * 100).round(mode="half_away_from_zero") / 100,
    "decay": col.price * (-col.age / 50).exp(),
    "opacity": (col.x / 50).clip(0, 1),
    "large": col.price * col.qty > 150,
    "eligible": (col.age >= 18) & (col.age < 65) & (col.member | (col.price > 50)),
    "outside": ~((col.x > -50) & (col.x < 50)) | (col.y < -80),
    "striped": (col.id % 3 == 0) & (col.qty > 2),
    "shipping": when(col.price > 50).then(0.0).when(col.member).then(2.5).otherwise(4.99),
    "rebate": when(col.member & (col.qty >= 3)).then(col.price * 0.9).otherwise(col.price),
    "net": col.price * (1 - col.discount.fill_null(0)),
    "reduced": (col.discount > 0.2).fill_null(False),
    "label": col.coupon.fill_null("none"),
    "route": ((col.country == "NO") | (col.tier == "gold")) & ((col.price >= 50) | (col.qty == 1)),
    "nordic": col.country.is_in(["NO", "SE", "DK", "FI"]),
    "sizes": col.qty.is_in([1, 2, 5]) & (col.tier != "basic"),
    "work": col.email.str.contains("@example.org", literal=True),
    "long": (col.email.str.len_chars() > 20) & (col("name").str.len_chars() < 6),
    "prefix": col.sku.str.starts_with("EU"),
    "caseless": col.country.str.to_lowercase() == "se",
    "serial": col.sku.str.slice(3),
    "shout": col("name").str.to_uppercase(),
    "band": when(col.age < 18)
    .then(lit("minor"))
    .when(col.age < 65)
    .then(lit("adult"))
    .otherwise(lit("senior")),
    "key": pl.concat_str("country", "tier", "sku", separator="/"),
    "line": pl.format("{} ordered {} of {}", "name", "qty", "sku"),
    "tag": pl.format(
        "{}-{}: {}", "country", "id", col.price.cast(pl.String).str.strip_suffix(".0")
    ),
}
