// The works that a report's methods cite.

/** By how they are cited: the surnames, or the first with "et al.", and the year. */
const works: [cited: string, entry: string][] = [
  [
    'Abadie and Imbens 2006',
    'Abadie, A. and Imbens, G. W. (2006). Large sample properties of matching estimators for average treatment effects. Econometrica, 74(1).',
  ],
  [
    'Abadie and Imbens 2011',
    'Abadie, A. and Imbens, G. W. (2011). Bias-corrected matching estimators for average treatment effects. Journal of Business & Economic Statistics, 29(1).',
  ],
  [
    'Anderson and Rubin 1949',
    'Anderson, T. W. and Rubin, H. (1949). Estimation of the parameters of a single equation in a complete system of stochastic equations. Annals of Mathematical Statistics, 20(1).',
  ],
  [
    'Bellot, Dhir and Prando 2022',
    'Bellot, A., Dhir, A. and Prando, G. (2022). Generalization bounds and algorithms for estimating conditional average treatment effect of dosage. Preprint.',
  ],
  [
    'Bica, Jordon and van der Schaar 2020',
    'Bica, I., Jordon, J. and van der Schaar, M. (2020). Estimating the effects of continuous-valued interventions using generative adversarial networks. Advances in Neural Information Processing Systems, 33.',
  ],
  [
    'Burauel, Eberhardt and Besserve 2025',
    'Burauel, P., Eberhardt, F. and Besserve, M. (2025). Controlling for discrete unmeasured confounding in nonlinear causal models. Conference on Causal Learning and Reasoning.',
  ],
  [
    'Chao, Blöbaum and Kasiviswanathan 2023',
    'Chao, P., Blöbaum, P. and Kasiviswanathan, S. P. (2023). Interventional and counterfactual inference with diffusion models. Preprint.',
  ],
  [
    'Chernozhukov et al. 2018',
    'Chernozhukov, V., Chetverikov, D., Demirer, M., Duflo, E., Hansen, C., Newey, W. and Robins, J. (2018). Double/debiased machine learning for treatment and structural parameters. Econometrics Journal, 21(1).',
  ],
  [
    'Chernozhukov, Cinelli, Newey, Sharma and Syrgkanis 2022',
    'Chernozhukov, V., Cinelli, C., Newey, W., Sharma, A. and Syrgkanis, V. (2022). Long story short: omitted variable bias in causal machine learning. NBER Working Paper 30302.',
  ],
  [
    'Cinelli and Hazlett 2020',
    'Cinelli, C. and Hazlett, C. (2020). Making sense of sensitivity: extending omitted variable bias. Journal of the Royal Statistical Society B, 82(1).',
  ],
  [
    'Garès, Chauvet and Hajage 2022',
    'Garès, V., Chauvet, G. and Hajage, D. (2022). Closed-form variance estimators for weighted and stratified dose-response function estimators using generalized propensity score. Preprint, HAL.',
  ],
  [
    'Ghosh, Feng, Bian, Butler and Prosperi 2022',
    'Ghosh, S., Feng, Z., Bian, J., Butler, K. and Prosperi, M. (2022). DR-VIDAL: doubly robust variational information-theoretic deep adversarial learning for counterfactual prediction and treatment effect estimation on real world data. AMIA Annual Symposium.',
  ],
  [
    'Hainmueller 2012',
    'Hainmueller, J. (2012). Entropy balancing for causal effects: a multivariate reweighting method to produce balanced samples in observational studies. Political Analysis, 20(1).',
  ],
  [
    'Hassanpour and Greiner 2021',
    'Hassanpour, N. and Greiner, R. (2021). Variational auto-encoder architectures that excel at causal inference. Preprint.',
  ],
  ['Hernán and Robins 2020', 'Hernán, M. A. and Robins, J. M. (2020). Causal Inference: What If. Chapman & Hall/CRC.'],
  [
    'Imbens and Angrist 1994',
    'Imbens, G. W. and Angrist, J. D. (1994). Identification and estimation of local average treatment effects. Econometrica, 62(2).',
  ],
  [
    'Li, Morgan and Zaslavsky 2018',
    'Li, F., Morgan, K. L. and Zaslavsky, A. M. (2018). Balancing covariates via propensity score weighting. Journal of the American Statistical Association, 113(521).',
  ],
  [
    'Lunceford and Davidian 2004',
    'Lunceford, J. K. and Davidian, M. (2004). Stratification and weighting via the propensity score in estimation of causal treatment effects: a comparative study. Statistics in Medicine, 23(19).',
  ],
  [
    'Nagalapatti et al. 2024',
    'Nagalapatti, L., Iyer, A., De, A. and Sarawagi, S. (2024). Continuous treatment effect estimation using gradient interpolation and kernel smoothing. AAAI Conference on Artificial Intelligence.',
  ],
  [
    'Neyman 1923',
    'Neyman, J. (1923). On the application of probability theory to agricultural experiments. Translated in Statistical Science, 5(4), 1990.',
  ],
  [
    'Nguyen, Robles-Granda and Varshney 2026',
    'Nguyen, N. D., Robles-Granda, P. and Varshney, L. R. (2026). CAETC: causal autoencoding and treatment conditioning for counterfactual estimation over time. Preprint.',
  ],
  [
    'Nie et al. 2021',
    'Nie, L., Ye, M., Liu, Q. and Nicolae, D. (2021). VCNet and functional targeted regularization for learning causal effects of continuous treatments. International Conference on Learning Representations.',
  ],
  ['Pearl 1995', 'Pearl, J. (1995). Causal diagrams for empirical research. Biometrika, 82(4).'],
  [
    'Robins 1986',
    'Robins, J. M. (1986). A new approach to causal inference in mortality studies with a sustained exposure period. Mathematical Modelling, 7.',
  ],
  [
    'Robins, Hernán and Brumback 2000',
    'Robins, J. M., Hernán, M. A. and Brumback, B. (2000). Marginal structural models and causal inference in epidemiology. Epidemiology, 11(5).',
  ],
  [
    'Robins, Mark and Newey 1992',
    'Robins, J. M., Mark, S. D. and Newey, W. K. (1992). Estimating exposure effects by modelling the expectation of exposure conditional on confounders. Biometrics, 48(2).',
  ],
  [
    'Robins, Rotnitzky and Zhao 1994',
    'Robins, J. M., Rotnitzky, A. and Zhao, L. P. (1994). Estimation of regression coefficients when some regressors are not always observed. Journal of the American Statistical Association, 89(427).',
  ],
  ['Robinson 1988', 'Robinson, P. M. (1988). Root-N-consistent semiparametric regression. Econometrica, 56(4).'],
  [
    'Rosenbaum and Rubin 1985',
    'Rosenbaum, P. R. and Rubin, D. B. (1985). Constructing a control group using multivariate matched sampling methods that incorporate the propensity score. The American Statistician, 39(1).',
  ],
  [
    'Sanchez and Tsaftaris 2022',
    'Sanchez, P. and Tsaftaris, S. A. (2022). Diffusion causal models for counterfactual estimation. Conference on Causal Learning and Reasoning.',
  ],
  [
    'Schwab et al. 2020',
    'Schwab, P., Linhardt, L., Bauer, S., Buhmann, J. M. and Karlen, W. (2020). Learning counterfactual representations for estimating individual dose-response curves. AAAI Conference on Artificial Intelligence.',
  ],
  [
    'Shalit, Johansson and Sontag 2017',
    'Shalit, U., Johansson, F. D. and Sontag, D. (2017). Estimating individual treatment effect: generalization bounds and algorithms. International Conference on Machine Learning.',
  ],
  ['Shimizu 2023', 'Shimizu, T. (2023). Diffusion model in causal inference with unmeasured confounders. Preprint.'],
  [
    'Shpitser and Pearl 2006',
    'Shpitser, I. and Pearl, J. (2006). Identification of joint interventional distributions in recursive semi-Markovian causal models. AAAI Conference on Artificial Intelligence.',
  ],
  [
    'Shpitser, VanderWeele and Robins 2010',
    'Shpitser, I., VanderWeele, T. J. and Robins, J. M. (2010). On the validity of covariate adjustment for estimating causal effects. Conference on Uncertainty in Artificial Intelligence.',
  ],
  [
    'Tian and Pearl 2002',
    'Tian, J. and Pearl, J. (2002). A general identification condition for causal effects. AAAI Conference on Artificial Intelligence.',
  ],
  [
    'van der Laan and Rubin 2006',
    'van der Laan, M. J. and Rubin, D. (2006). Targeted maximum likelihood learning. International Journal of Biostatistics, 2(1).',
  ],
  [
    'van der Laan, Petersen and Joffe 2005',
    'van der Laan, M. J., Petersen, M. L. and Joffe, M. M. (2005). History-adjusted marginal structural models and statically-optimal dynamic treatment regimens. International Journal of Biostatistics, 1(1).',
  ],
  [
    'van der Laan, Polley and Hubbard 2007',
    'van der Laan, M. J., Polley, E. C. and Hubbard, A. E. (2007). Super learner. Statistical Applications in Genetics and Molecular Biology, 6(1).',
  ],
  [
    'VanderWeele and Ding 2017',
    'VanderWeele, T. J. and Ding, P. (2017). Sensitivity analysis in observational research: introducing the E-value. Annals of Internal Medicine, 167(4).',
  ],
  [
    'Xu, Cheng, Li, Liu, Liu and Yu 2024',
    'Xu, Z., Cheng, D., Li, J., Liu, J., Liu, L. and Yu, K. (2024). Causal inference with conditional front-door adjustment and identifiable variational autoencoder. International Conference on Learning Representations.',
  ],
  [
    'Zhang et al. 2025',
    'Zhang, Y., Xu, T., Cheng, D., Li, J., Liu, L., Xu, Z. and Feng, Z. (2025). Data-driven learning optimal K values for K-nearest neighbour matching in causal inference. Data Mining and Knowledge Discovery.',
  ],
  [
    'Zhao and Percival 2017',
    'Zhao, Q. and Percival, D. (2017). Entropy balancing is doubly robust. Journal of Causal Inference, 5(1).',
  ],
  [
    'Zheng and van der Laan 2011',
    'Zheng, W. and van der Laan, M. J. (2011). Cross-validated targeted minimum-loss-based estimation. In Targeted Learning. Springer.',
  ],
];

/** Those cited in a text as Name (1999), Name (1999, 2001) or (Name, 1999), in alphabetical order. */
export function referencesIn(text: string): string[] {
  return works.flatMap(([cited, entry]) =>
    new RegExp(`(?<!and |\\p{Lu}\\p{L}*, )${cited.slice(0, -5)}(?:, | \\((?:\\d{4}, )?)${cited.slice(-4)}`, 'u').test(
      text,
    )
      ? entry
      : [],
  );
}
