model: mortal-commensal
design: {method: table, file: table.csv}
outputs: {stock: mean(N1)}
