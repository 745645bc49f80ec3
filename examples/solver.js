// A whole solver in JavaScript, with no library. Test it with
//
//     blotto conform --stream -- node examples/solver.js
//
// With all payoffs made positive, B's chances are in proportion to the y ≥ 0 that maximises Σ y
// subject to payoffs·y ≤ 1, and A's to the duals. The simplex method finds both.

const sum = (numbers) => numbers.reduce((total, x) => total + x, 0);

function allocationsAndCosts(game, player) {
  const side = game[player], suffix = player.toLowerCase();
  let plans = [{ allocation: [], cost: 0 }];
  for (const field of game.battlefields) {
    plans = plans
      .flatMap((plan) => field[`cost_${suffix}`].map((cost, amount) => (
        { allocation: [...plan.allocation, amount], cost: plan.cost + cost })))
      .filter((plan) => sum(plan.allocation) <= side.budget);
  }
  for (const plan of plans) plan.cost += side.obtainment_cost[sum(plan.allocation)];
  return plans.filter((plan) => !side.spend_all || sum(plan.allocation) === side.budget);
}

function simplex(payoffs) {
  const m = payoffs.length, n = payoffs[0].length;
  // Right-hand sides that differ by a hair keep the method from cycling.
  const table = payoffs.map((row, i) => [...row, 1 + 1e-11 * Math.sin(i)]);
  table.push([...Array(n).fill(-1), 0]);
  const basic = payoffs.map((_, i) => n + i), free = payoffs[0].map((_, j) => j);
  for (;;) {
    const prices = table[m].slice(0, n), j = prices.indexOf(Math.min(...prices));
    if (prices[j] > -1e-12) break;
    const ratios = basic.map((_, i) => (table[i][j] > 1e-9 ? table[i][n] / table[i][j] : Infinity));
    const i = ratios.indexOf(Math.min(...ratios)), pivot = table[i][j];
    table[i][j] = 1;
    table[i] = table[i].map((x) => x / pivot);
    for (const row of table.filter((_, k) => k !== i)) {
      const factor = row[j];
      row[j] = 0;
      table[i].forEach((x, k) => { row[k] -= factor * x; });
    }
    [basic[i], free[j]] = [free[j], basic[i]];
  }
  const weights = Array(n + m).fill(0);
  basic.forEach((variable, i) => { if (variable < n) weights[variable] = table[i][n]; });
  free.forEach((variable, j) => { if (variable >= n) weights[variable] = table[m][j]; });
  return [weights.slice(n), weights.slice(0, n)];
}

function strategy(plans, weights) {
  const total = sum(weights);
  const rows = plans.map(({ allocation }, k) => ({ allocation, probability: weights[k] / total }));
  return { strategy: rows.filter((row) => row.probability > 0) };
}

function solve(game) {
  const rows = allocationsAndCosts(game, "A"), columns = allocationsAndCosts(game, "B");
  const won = (a, b) => sum(game.battlefields.map((f, i) => f.weight * f.valuation[a[i]][b[i]]));
  const payoffs = rows.map((a) => columns.map((b) => won(a.allocation, b.allocation) - a.cost + b.cost));
  const least = Math.min(...payoffs.map((row) => Math.min(...row)));
  const [ofA, ofB] = simplex(payoffs.map((row) => row.map((x) => x - least + 1)));
  return { A: strategy(rows, ofA), B: strategy(columns, ofB) };
}

require("readline").createInterface({ input: process.stdin })
  .on("line", (line) => console.log(JSON.stringify(solve(JSON.parse(line)))));
