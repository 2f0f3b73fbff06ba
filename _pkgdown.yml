template:
  bootstrap: 5

reference:
  - title: Curves
    contents: [partialK, partialPairs]
  - title: Inference
    contents: [partialEnvelope, partialGraph, summary.partialGraph, anova.partialGraph, partialNeighbours, partialResponse]
  - title: What was adjusted away
    contents: [partialSpectrum, partialPcfMap, partialKernel]
  - title: Tables and many images
    contents: [typedPattern, partialStudy, partialScores, partialCompare, pool.partialStudy]
  - title: Settings
    contents: [partialCheck, makeTapers, partialK-package]
  - title: Simulation and plots
    contents: [rPartialModel, figures, autoplot.partialK]

articles:
  - title: Guides
    navbar: ~
    contents: [forest, tissue, molecules, responses, covariates, inference, studies, extensions, settings]
  - title: The paper
    navbar: The paper
    contents: [paper]
