# yaml-language-server: $schema=../../schemas/task-set.schema.json
description: Two sensor tasks with random input sizes, half a period apart
workers: 2
tasks:
  - &sensor
    name: lidar
    criticality: hi
    period: 30
    wcet: { model: nlogn, a: 1144, b: 330606 }
    loLimit: 350
    inputs: { mean: 250, sd: 120 }
    workload: qsort
  - <<: *sensor
    name: radar
    offset: 15
  - { name: control, criticality: hi, period: 10, deadline: 6, wcet: 2 }
  - { name: log, criticality: lo, period: 25, wcet: 15 }
