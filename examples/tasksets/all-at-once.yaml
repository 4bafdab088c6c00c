description: >-
  Hard on the kernel, for rmtp overhead. All 14 tasks release in the same tick, every hi-job overruns, and the lo-tasks
  empty the data cache. They never end, so the set is not meant to meet its deadlines.
workers: 7
tasks:
  - {
      name: hi1,
      criticality: hi,
      period: 12,
      wcet: { a: 404, b: 43500, log: e },
      loLimit: 500,
      hiLimit: 950,
      inputs: [750],
      workload: qsort,
    }
  - {
      name: hi2,
      criticality: hi,
      period: 12,
      wcet: { a: 404, b: 43500, log: e },
      loLimit: 500,
      hiLimit: 950,
      inputs: [750],
      workload: qsort,
    }
  - {
      name: hi3,
      criticality: hi,
      period: 12,
      wcet: { a: 404, b: 43500, log: e },
      loLimit: 500,
      hiLimit: 950,
      inputs: [750],
      workload: qsort,
    }
  - {
      name: hi4,
      criticality: hi,
      period: 12,
      wcet: { a: 404, b: 43500, log: e },
      loLimit: 500,
      hiLimit: 950,
      inputs: [750],
      workload: qsort,
    }
  - {
      name: hi5,
      criticality: hi,
      period: 12,
      wcet: { a: 404, b: 43500, log: e },
      loLimit: 500,
      hiLimit: 950,
      inputs: [750],
      workload: qsort,
    }
  - {
      name: hi6,
      criticality: hi,
      period: 12,
      wcet: { a: 404, b: 43500, log: e },
      loLimit: 500,
      hiLimit: 950,
      inputs: [750],
      workload: qsort,
    }
  - {
      name: hi7,
      criticality: hi,
      period: 12,
      wcet: { a: 404, b: 43500, log: e },
      loLimit: 500,
      hiLimit: 950,
      inputs: [750],
      workload: qsort,
    }
  - { name: lo1, criticality: lo, period: 12, wcet: 6, inputs: [64], workload: cache-thrasher }
  - { name: lo2, criticality: lo, period: 12, wcet: 6, inputs: [64], workload: cache-thrasher }
  - { name: lo3, criticality: lo, period: 12, wcet: 6, inputs: [64], workload: cache-thrasher }
  - { name: lo4, criticality: lo, period: 12, wcet: 6, inputs: [64], workload: cache-thrasher }
  - { name: lo5, criticality: lo, period: 12, wcet: 6, inputs: [64], workload: cache-thrasher }
  - { name: lo6, criticality: lo, period: 12, wcet: 6, inputs: [64], workload: cache-thrasher }
  - { name: lo7, criticality: lo, period: 12, wcet: 6, inputs: [64], workload: cache-thrasher }
