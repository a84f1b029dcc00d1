"""The peer in `benchmarks.spark`: a pipeline of Spark ML's own, on the simulated loans."""

from benchmarks.simulated import DATE, TARGET
from scorecard_core.engines.spark.database import session_of

BINS = 10


def main(job: str, master: str, loans: str, model: str, scored: str) -> None:
    from pyspark.ml import Pipeline, PipelineModel, feature
    from pyspark.ml.classification import LogisticRegression
    from pyspark.ml.functions import vector_to_array

    rows = session_of(master).read.parquet(loans)
    kinds = {name: kind for name, kind in rows.dtypes if name not in (DATE, TARGET)}
    numbers = [name for name, kind in kinds.items() if kind != "string"]
    labels = [name for name in kinds if name not in numbers]
    # The discretizer has a bin for NaN, and none for null.
    filled = rows.withColumns({f"{name}_value": rows[name] for name in numbers})
    filled = filled.fillna(float("nan"), [f"{name}_value" for name in numbers])
    if job == "score":
        found = PipelineModel.load(model).transform(filled)
        found.select(*rows.columns, vector_to_array("probability")[1].alias("pd")).write.parquet(
            scored
        )
        return
    bins, dummies = ([f"{name}_{end}" for name in numbers + labels] for end in ("bin", "dummies"))
    stages = [
        feature.QuantileDiscretizer(
            numBuckets=BINS,
            inputCols=[f"{name}_value" for name in numbers],
            outputCols=bins[: len(numbers)],
            handleInvalid="keep",
        ),
        feature.StringIndexer(
            inputCols=labels, outputCols=bins[len(numbers) :], handleInvalid="keep"
        ),
        feature.OneHotEncoder(inputCols=bins, outputCols=dummies, handleInvalid="keep"),
        feature.VectorAssembler(inputCols=dummies, outputCol="features"),
        LogisticRegression(labelCol=TARGET),
    ]
    Pipeline(stages=stages).fit(filled).save(model)
