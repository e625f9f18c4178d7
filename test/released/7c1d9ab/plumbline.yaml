version: 1
rules: {"style/unpinned-image": info}
ignore: [cache/]
featureFlags: {enable-api-fields: beta}
baseline: baseline.json
