format_version: 1
environment:
  range:
    sigma: 1.7556226507106385
    tau_s: 4.616368766642391
    mean: 0.8586563805362162
    sway_amplitude: 0.0
    sway_period_s: 8.0
    bias_sigma: 2.2148693693478303
    drift_sigma: 0.18534792588948223
    thermal_gain: 1.0439394506710538
    range_exponent: 1.0020322194076559
    thermal_exponent: -0.5381839710090275
    level_spread: 0.09794479124404364
    tau_spread: 0.3306141474089703
    burst_odds: 0.009362352475873364
    burst_s: 3.20796643436707
    start_odds: 0.11169153762121653
  u:
    sigma: 0.00010825868887279406
    tau_s: 16.769864266242607
    mean: 0.0006826322785200185
    sway_amplitude: 0.0
    sway_period_s: 8.0
    bias_sigma: 0.0003600984333229245
    drift_sigma: 3.197180174023394e-06
    thermal_gain: 0.836491254295918
    range_exponent: 0.8368048297526499
    thermal_exponent: -0.49393518259274444
    level_spread: 0.14178304914735415
    tau_spread: 0.3064894797566832
    burst_odds: 0.03535672584650387
    burst_s: 3.170968089382767
    start_odds: 0.34524510046814477
  v:
    sigma: 4.201404730171131e-05
    tau_s: 9.472845093613389
    mean: -1.1142818849367301e-05
    sway_amplitude: 0.0
    sway_period_s: 8.0
    bias_sigma: 4.215047966227293e-05
    drift_sigma: 2.2873193799054894e-06
    thermal_gain: 0.9655493146222899
    range_exponent: 0.970283208942268
    thermal_exponent: -0.2317341674350651
    level_spread: 0.10487266993199354
    tau_spread: 0.3208275095809746
    burst_odds: 0.01114223853522446
    burst_s: 3.129323683744687
    start_odds: 0.11130524776470783
  nominal_range_m: 1380000.0
  fitted_passes: 2
radar:
  reference_range_m: 10000000.0
  range:
    resolution: 150.0
    floor: 10.0
  u:
    resolution: 0.01
    floor: 0.0001
  v:
    resolution: 0.01
    floor: 0.0001
  noise_scale: 1.0
target:
  rcs_mean_m2: 1.0
  rcs_std_m2: 0.3
  rcs_offset_db: 0.0
fit:
  site:
    lat_deg: 42.62
    lon_deg: -71.49
    height_m: 120
  passes:
  - pass1.csv
  - pass2.csv
  flagged: {}
  estimates:
    range:
      sigma:
        value: 1.7556226507106385
        low: 0.3035587432746164
        high: 10.153589576894198
      tau_s:
        value: 4.616368766642391
        low: 0.27128319809361573
        high: 78.55577027766138
      mean:
        value: 0.8586563805362162
        low: -2.8390104295539076
        high: 4.55632319062634
      bias_sigma:
        value: 2.2148693693478303
        low: 0.542578510347197
        high: 9.041357572632437
      drift_sigma:
        value: 0.18534792588948223
        low: 0.06297472403893775
        high: 0.5455181289923836
      thermal_gain:
        value: 1.0439394506710538
        low: 0.8616433725773468
        high: 1.2648035270178473
      range_exponent:
        value: 1.0020322194076559
        low: -0.9549758203147789
        high: 2.9590402591300906
      thermal_exponent:
        value: -0.5381839710090275
        low: -2.1203400271779276
        high: 1.0439720851598726
      level_spread:
        value: 0.09794479124404364
        low: 0.031736087748982136
        high: 0.30227992207851667
      tau_spread:
        value: 0.3306141474089703
        low: 0.08386264868251433
        high: 1.3033897233650216
      burst_odds:
        value: 0.009362352475873364
        low: 0.00047586582923155903
        high: 0.18419823088377146
      burst_s:
        value: 3.20796643436707
        low: 0.4647659966399552
        high: 22.14243020880471
      start_odds:
        value: 0.11169153762121653
        low: 0.011669624427205046
        high: 1.0690146588701719
    u:
      sigma:
        value: 0.00010825868887279406
        low: 4.456132299961508e-05
        high: 0.0002630070861351594
      tau_s:
        value: 16.769864266242607
        low: 2.07964251265896
        high: 135.2291779939773
      mean:
        value: 0.0006826322785200185
        low: 0.0001562721410096877
        high: 0.0012089924160303494
      bias_sigma:
        value: 0.0003600984333229245
        low: 0.00010655651487680493
        high: 0.0012169211974654333
      drift_sigma:
        value: 3.197180174023394e-06
        low: 7.170105023791034e-07
        high: 1.4256361700771331e-05
      thermal_gain:
        value: 0.836491254295918
        low: 0.6398462768239961
        high: 1.0935714465461068
      range_exponent:
        value: 0.8368048297526499
        low: -1.0968667519461843
        high: 2.770476411451484
      thermal_exponent:
        value: -0.49393518259274444
        low: -2.247480342223063
        high: 1.2596099770375742
      level_spread:
        value: 0.14178304914735415
        low: 0.05038911634293593
        high: 0.3989439483063929
      tau_spread:
        value: 0.3064894797566832
        low: 0.08362021101187955
        high: 1.1233624032373857
      burst_odds:
        value: 0.03535672584650387
        low: 0.0038276898221239874
        high: 0.3265933554383868
      burst_s:
        value: 3.170968089382767
        low: 0.6525090074709025
        high: 15.409808154000366
      start_odds:
        value: 0.34524510046814477
        low: 0.12331806434997741
        high: 0.9665589548907092
    v:
      sigma:
        value: 4.201404730171131e-05
        low: 1.1862251615792752e-05
        high: 0.00014880650215852534
      tau_s:
        value: 9.472845093613389
        low: 1.0147289878158883
        high: 88.43227624820413
      mean:
        value: -1.1142818849367301e-05
        low: -8.293962008432763e-05
        high: 6.065398238559303e-05
      bias_sigma:
        value: 4.215047966227293e-05
        low: 1.0140445758861686e-05
        high: 0.00017520560515863577
      drift_sigma:
        value: 2.2873193799054894e-06
        low: 6.276595390632328e-07
        high: 8.335458349760155e-06
      thermal_gain:
        value: 0.9655493146222899
        low: 0.787816739524955
        high: 1.183378611032982
      range_exponent:
        value: 0.970283208942268
        low: -0.9847839858208272
        high: 2.9253504037053633
      thermal_exponent:
        value: -0.2317341674350651
        low: -1.8615687425117926
        high: 1.3981004076416625
      level_spread:
        value: 0.10487266993199354
        low: 0.034296438257003035
        high: 0.320682772253154
      tau_spread:
        value: 0.3208275095809746
        low: 0.08286338773168306
        high: 1.2421685103827185
      burst_odds:
        value: 0.01114223853522446
        low: 0.0005105277223933862
        high: 0.2431787229767274
      burst_s:
        value: 3.129323683744687
        low: 0.4474789971358438
        high: 21.884081220179812
      start_odds:
        value: 0.11130524776470783
        low: 0.011990582649697223
        high: 1.033215694508042
