repo:
  namespace: diracsea
  api: v2.0
