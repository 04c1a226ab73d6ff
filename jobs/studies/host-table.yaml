description: The 33 one-parameter ranges of the paper on host-commensal, each at its ends and middle.
# A range without an upper end is tried up to twice its lower one. fate() is 1 for an equilibrium and 2 for a cycle.
model: host-commensal
design: {method: table, file: host-table.csv, ignore: [range]}
outputs: {}
conditions:  # one parameter is in its range, and the others have the paper's values
  u1_0p01_0p1: u1 > 0.00999 and u1 < 0.1001 and abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u1_0p2_1p5: u1 > 0.1998 and u1 < 1.5015 and abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u1_1p6_4p9: u1 > 1.5984 and u1 < 4.9049 and abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u1_5_8p8: u1 > 4.995 and u1 < 8.8088 and abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u1_8p9_up: u1 > 8.8911 and u1 < 17.8178 and abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u2_0p01_6: u2 > 0.00999 and u2 < 6.006 and abs(u1-0.6)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u2_7_up: u2 > 6.993 and u2 < 14.014 and abs(u1-0.6)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u3_0p01_3p5: u3 > 0.00999 and u3 < 3.5035 and abs(u1-0.6)+abs(u2-0.25)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u3_3p6_4p8: u3 > 3.5964 and u3 < 4.8048 and abs(u1-0.6)+abs(u2-0.25)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u3_4p9_12: u3 > 4.8951 and u3 < 12.012 and abs(u1-0.6)+abs(u2-0.25)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u3_12p1_up: u3 > 12.0879 and u3 < 24.2242 and abs(u1-0.6)+abs(u2-0.25)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u4_0p01_0p01: u4 > 0.00999 and u4 < 0.01001 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u4_0p02_0p2: u4 > 0.01998 and u4 < 0.2002 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u4_0p3_up: u4 > 0.2997 and u4 < 0.6006 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u5_0p01_0p01: u5 > 0.00999 and u5 < 0.01001 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u5_0p5_1p5: u5 > 0.4995 and u5 < 1.5015 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u5_1p6_2p1: u5 > 1.5984 and u5 < 2.1021 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u5_2p2_up: u5 > 2.1978 and u5 < 4.4044 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u6_0p01_13p6: u6 > 0.00999 and u6 < 13.6136 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u6_13p7_up: u6 > 13.6863 and u6 < 27.4274 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u7_0p03_0p4: u7 > 0.02997 and u7 < 0.4004 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u7_0p41_up: u7 > 0.40959 and u7 < 0.82082 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u8_0p01_0p01: u8 > 0.00999 and u8 < 0.01001 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u8_0p02_2p8: u8 > 0.01998 and u8 < 2.8028 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u8_2p9_up: u8 > 2.8971 and u8 < 5.8058 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u9-0.8)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u9_0p01_2p2: u9 > 0.00999 and u9 < 2.2022 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u9_2p3_4: u9 > 2.2977 and u9 < 4.004 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  u9_4p1_up: u9 > 4.0959 and u9 < 8.2082 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(e1-0.5)+abs(e2-0.5) < 1e-9
  e1_0p01_0p1: e1 > 0.00999 and e1 < 0.1001 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e2-0.5) < 1e-9
  e1_0p2_1: e1 > 0.1998 and e1 < 1.001 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e2-0.5) < 1e-9
  e2_0p01_0p4: e2 > 0.00999 and e2 < 0.4004 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5) < 1e-9
  e2_0p5_0p6: e2 > 0.4995 and e2 < 0.6006 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5) < 1e-9
  e2_0p7_1: e2 > 0.6993 and e2 < 1.001 and abs(u1-0.6)+abs(u2-0.25)+abs(u3-3.9)+abs(u4-0.05)+abs(u5-2)+abs(u6-0.5)+abs(u7-2)+abs(u8-0.75)+abs(u9-0.8)+abs(e1-0.5) < 1e-9
claims:
  u1_0p01_0p1: {given: [u1_0p01_0p1], expect: fate() == 1 and persists(x) and not persists(y) and persists(z)}
  u1_0p2_1p5: {given: [u1_0p2_1p5], expect: fate() == 1 and coexist()}
  u1_1p6_4p9: {given: [u1_1p6_4p9], expect: fate() == 2}
  u1_5_8p8: {given: [u1_5_8p8], expect: fate() == 1 and not persists(x) and persists(y) and persists(z)}
  u1_8p9_up: {given: [u1_8p9_up], expect: fate() == 1 and coexist()}
  u2_0p01_6: {given: [u2_0p01_6], expect: fate() == 1 and coexist()}
  u2_7_up: {given: [u2_7_up], expect: fate() == 1 and persists(x) and not persists(y) and persists(z)}
  u3_0p01_3p5: {given: [u3_0p01_3p5], expect: fate() == 1 and persists(x) and not persists(y) and persists(z)}
  u3_3p6_4p8: {given: [u3_3p6_4p8], expect: fate() == 1 and coexist()}
  u3_4p9_12: {given: [u3_4p9_12], expect: fate() == 2}
  u3_12p1_up: {given: [u3_12p1_up], expect: fate() == 1 and persists(x) and persists(y) and not persists(z)}
  u4_0p01_0p01: {given: [u4_0p01_0p01], expect: fate() == 1 and persists(x) and not persists(y) and persists(z)}
  u4_0p02_0p2: {given: [u4_0p02_0p2], expect: fate() == 1 and coexist()}
  u4_0p3_up: {given: [u4_0p3_up], expect: fate() == 1 and persists(x) and not persists(y) and persists(z)}
  u5_0p01_0p01: {given: [u5_0p01_0p01], expect: fate() == 1 and persists(x) and persists(y) and not persists(z)}
  u5_0p5_1p5: {given: [u5_0p5_1p5], expect: fate() == 2}
  u5_1p6_2p1: {given: [u5_1p6_2p1], expect: fate() == 1 and coexist()}
  u5_2p2_up: {given: [u5_2p2_up], expect: fate() == 1 and persists(x) and not persists(y) and persists(z)}
  u6_0p01_13p6: {given: [u6_0p01_13p6], expect: fate() == 1 and coexist()}
  u6_13p7_up: {given: [u6_13p7_up], expect: fate() == 1 and persists(x) and not persists(y) and persists(z)}
  u7_0p03_0p4: {given: [u7_0p03_0p4], expect: fate() == 1 and persists(x) and not persists(y) and persists(z)}
  u7_0p41_up: {given: [u7_0p41_up], expect: fate() == 1 and coexist()}
  u8_0p01_0p01: {given: [u8_0p01_0p01], expect: fate() == 1 and persists(x) and not persists(y) and persists(z)}
  u8_0p02_2p8: {given: [u8_0p02_2p8], expect: fate() == 1 and coexist()}
  u8_2p9_up: {given: [u8_2p9_up], expect: fate() == 1 and persists(x) and not persists(y) and persists(z)}
  u9_0p01_2p2: {given: [u9_0p01_2p2], expect: fate() == 1 and coexist()}
  u9_2p3_4: {given: [u9_2p3_4], expect: fate() == 1 and persists(x) and not persists(y) and persists(z)}
  u9_4p1_up: {given: [u9_4p1_up], expect: fate() == 1 and persists(x) and persists(y) and not persists(z)}
  e1_0p01_0p1: {given: [e1_0p01_0p1], expect: fate() == 1 and persists(x) and not persists(y) and persists(z)}
  e1_0p2_1: {given: [e1_0p2_1], expect: fate() == 1 and coexist()}
  e2_0p01_0p4: {given: [e2_0p01_0p4], expect: fate() == 1 and persists(x) and not persists(y) and persists(z)}
  e2_0p5_0p6: {given: [e2_0p5_0p6], expect: fate() == 1 and coexist()}
  e2_0p7_1: {given: [e2_0p7_1], expect: fate() == 2}
