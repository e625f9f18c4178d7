version: 1
pipeline: release
params: {mode: slow}
