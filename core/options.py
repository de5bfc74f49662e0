"""The choices that the panel, Processing and the command line offer. Cheap to import."""

MODELS = (
    "translation", "rigid", "similarity", "affine", "projective",
    "poly2", "poly3", "poly4", "poly5", "tps", "collocation", "auto",
)  # fmt: skip
VARIANCES = ("prior", "posterior")
RESAMPLINGS = ("nearest", "bilinear", "cubic", "lanczos")
COMPRESSIONS = ("deflate", "none", "lzw", "zstd", "packbits", "jpeg")
PLANE_METHODS = ("gauss-helmert", "gauss-markov")
SOURCE_UNITS = ("pixel", "map")
EXPORTS = ("world", "proj", "ntv2", "rpc")
PRESETS = ("taiwan-ken",)
TRENDS = MODELS[: MODELS.index("tps")]
COVARIANCES = ("gaussian", "exponential", "matern")
#: The options that only these models have.
LOCAL_OPTIONS = {
    "collocation": ("trend", "covariance", "range", "noise"),
    "tps": ("noise", "smooth"),
}
FEATURE_KINDS = ("both", "points", "lines")
ORIENTATIONS = ("orbit", "bundle", "shift", "image-affine")
