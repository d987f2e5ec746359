// Native single-thread MLS-MPM with its adjoint: the yardstick for speed.
// Dense grid, no bounds checks, every state kept. native_cube.cpp runs it.
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <vector>

using T = REAL;
constexpr int D = DIM, STENCIL = D == 2 ? 9 : 27;
#define EACH(i) _Pragma("GCC unroll 3") for (int i = 0; i < D; i++)

struct Vec { T e[D] = {}; T& operator[](int i) { return e[i]; } T operator[](int i) const { return e[i]; } };
struct Mat { Vec e[D]; Vec& operator[](int i) { return e[i]; } const Vec& operator[](int i) const { return e[i]; } };
static Vec operator+(Vec a, Vec b) { EACH(i) a[i] += b[i]; return a; }
static Vec operator*(T s, Vec a) { EACH(i) a[i] *= s; return a; }
static Mat operator+(Mat a, Mat b) { EACH(i) a[i] = a[i] + b[i]; return a; }
static Mat operator*(T s, Mat a) { EACH(i) a[i] = s * a[i]; return a; }
template <class A> static A operator-(A a, A b) { return a + T(-1) * b; }
static T dot(Vec a, Vec b) { T s = 0; EACH(i) s += a[i] * b[i]; return s; }
static T dot(Mat a, Mat b) { T s = 0; EACH(i) s += dot(a[i], b[i]); return s; }
static Vec operator*(Mat a, Vec b) { Vec r; EACH(i) r[i] = dot(a[i], b); return r; }
static Mat operator*(Mat a, Mat b) { Mat r; EACH(i) EACH(k) r[i] = r[i] + a[i][k] * b[k]; return r; }
static Mat tr(Mat a) { Mat r; EACH(i) EACH(j) r[i][j] = a[j][i]; return r; }
static Mat outer(Vec a, Vec b) { Mat r; EACH(i) r[i] = a[i] * b; return r; }
static Mat eye() { Mat r; EACH(i) r[i][i] = 1; return r; }
static Mat cof(Mat a) {
  Mat r;
  EACH(i) EACH(j) {
    int p = (i + 1) % D, q = (i + 2) % D, s = (j + 1) % D, t = (j + 2) % D;
    r[i][j] = D == 2 ? (i == j ? a[p][s] : -a[p][s]) : a[p][s] * a[q][t] - a[p][t] * a[q][s];
  }
  return r;
}
static T det(Mat a) { return dot(a[0], cof(a)[0]); }
static Mat cofAdjoint(Mat F, Mat bar) {
  if (D == 2) return cof(bar);
  Mat r;
  EACH(i) EACH(j) {
    int p = (i + 1) % D, q = (i + 2) % D, s = (j + 1) % D, t = (j + 2) % D;
    r[i][j] = F[p][s] * bar[q][t] - F[p][t] * bar[q][s] + bar[p][s] * F[q][t] - bar[p][t] * F[q][s];
  }
  return r;
}

static Mat rotation(Mat F) {
  if (D == 2) { Mat R = F + cof(F); return 1 / std::sqrt(det(R)) * R; }
  for (int k = 0; k < (sizeof(T) == 4 ? 4 : 8); k++) F = T(.5) * (F + 1 / det(F) * cof(F));
  return F;
}
static Mat rotationAdjoint(Mat F, Mat R, Mat bar) {
  Mat S = tr(R) * F, A = tr(R) * bar, skew = A - tr(A);
  T trace = dot(S, eye());
  if (D == 2) return 1 / trace * (R * skew);
  Mat M = trace * eye() - S;  // [M⁻¹w]× = M [w]× M / det M for symmetric M
  return 1 / det(M) * (R * (M * skew * M));
}

struct State { Vec x, v; Mat C, F; };
struct Node { Vec u; T m = 0; };
struct Plane { Vec point, normal; T friction, sticky; };
struct Particle { T mass, volume, mu, lambda, actuator; Mat stress; };
struct Scene { int nodes[3], particles, steps, actuators, planes, corotated; double dx, dt, damping, gravity[3]; };

// Calls visit(node index, weight, d weight / d particle position, node position - particle position).
template <class Visit> static void stencil(const Scene& s, Vec x, Visit visit) {
  T dx = s.dx, w[D][3], slope[D][3]; int base[D]; Vec f;
  EACH(a) {
    base[a] = int(x[a] / dx - T(.5)); T r = f[a] = x[a] / dx - base[a];
    w[a][0] = T(.5) * (T(1.5) - r) * (T(1.5) - r); w[a][1] = T(.75) - (r - 1) * (r - 1); w[a][2] = T(.5) * (r - T(.5)) * (r - T(.5));
    slope[a][0] = (r - T(1.5)) / dx; slope[a][1] = 2 * (1 - r) / dx; slope[a][2] = (r - T(.5)) / dx;
  }
#pragma GCC unroll 27
  for (int k = 0; k < STENCIL; k++) {
    int o[3] = {k * 3 / STENCIL, k * 9 / STENCIL % 3, k % 3}, node = 0; T weight = 1; Vec grad, d;
    EACH(a) { node = node * s.nodes[a] + base[a] + o[a]; weight *= w[a][o[a]]; d[a] = (o[a] - f[a]) * dx; }
    EACH(a) { grad[a] = 1; EACH(b) grad[a] *= a == b ? slope[b][o[b]] : w[b][o[b]]; }
    visit(node, weight, grad, d);
  }
}

static Vec slide(Vec v, const Plane& p, T epsilon, const Vec* bar = nullptr) {
  if (p.sticky) return Vec{};
  T ln = dot(v, p.normal); Vec vt = v - ln * p.normal; T lt = std::sqrt(dot(vt, vt) + epsilon);
  T kept = std::max(lt + p.friction * std::min(ln, T(0)), T(0));
  if (!bar) return kept / lt * vt + std::max(ln, T(0)) * p.normal;
  T keptBar = kept > 0 ? dot(*bar, vt) / lt : 0, ltBar = keptBar - kept * dot(*bar, vt) / (lt * lt);
  Vec vtBar = 1 / lt * (ltBar * vt + kept * *bar);
  return vtBar + ((ln < 0 ? keptBar * p.friction : dot(*bar, p.normal)) - dot(vtBar, p.normal)) * p.normal;
}

// Advances `state`; with a non-null `bar` (gradient at the final state) then carries it to step 0.
extern "C" __attribute__((flatten)) void run(const Scene& s, const Particle* ps, const Plane* planes, const T* schedule, State* state,
                    void (*seed)(), State* bar, Particle* psBar, T* scheduleBar, double* seconds) {
  const int n = s.particles; const T dt = s.dt, K = 4 / (s.dx * s.dx), decay = std::exp(-s.damping * s.dt);
  const T epsilon = std::pow(1e-9 * s.dx / s.dt, 2);
  size_t total = 1; Vec g; EACH(a) { total *= s.nodes[a]; g[a] = s.gravity[a]; }
  static std::vector<State> tape; tape.resize(size_t(n) * (s.steps + 1));
  std::copy(state, state + n, tape.begin());
  std::vector<Node> grid(total), gridBar(total); std::vector<Vec> velocity(total); std::vector<int> active;
  auto sigma = [&](int t, int p) { return ps[p].actuator < 0 ? Mat{} : schedule[t * s.actuators + int(ps[p].actuator)] * ps[p].stress; };
  auto shear = [&](Mat F) { return s.corotated ? T(2) * (F - rotation(F)) : F + (det(F) - 2) * cof(F); };
  auto piola = [&](int t, int p, Mat F) { return ps[p].mu * shear(F) + ps[p].lambda * (det(F) - 1) * cof(F) + F * sigma(t, p); };
  auto affine = [&](int p, const State& q, Mat P) { return -K * dt * ps[p].volume * (P * tr(q.F)) + ps[p].mass * q.C; };
  auto touches = [&](int i, const Plane& p) { Vec x; for (int a = D; a--; i /= s.nodes[a]) x[a] = i % s.nodes[a] * T(s.dx); return dot(x - p.point, p.normal) <= 0; };
  auto nodeVelocity = [&](int i, int planeCount) {
    Vec u = decay * (1 / grid[i].m * grid[i].u + dt * g);
    for (int k = 0; k < planeCount; k++) if (touches(i, planes[k])) u = slide(u, planes[k], epsilon);
    return u;
  };
  auto buildGrid = [&](int t) {
    for (int i : active) grid[i] = gridBar[i] = Node{};
    int low = total, high = 0;
    for (int p = 0; p < n; p++) {
      const State& q = tape[size_t(t) * n + p]; Mat G = affine(p, q, piola(t, p, q.F)); T m = ps[p].mass;
      stencil(s, q.x, [&](int i, T w, Vec, Vec d) { grid[i].u = grid[i].u + w * (m * q.v + G * d); grid[i].m += w * m; low = std::min(low, i); high = std::max(high, i); });
    }
    active.clear();
    for (int i = low; i <= high; i++) if (grid[i].m > 0) { active.push_back(i); velocity[i] = nodeVelocity(i, s.planes); }
  };
  auto now = [] { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); };

  double start = now();
  for (int t = 0; t < s.steps; t++) {
    buildGrid(t);
    for (int p = 0; p < n; p++) {
      const State& q = tape[size_t(t) * n + p]; Vec v; Mat B;
      stencil(s, q.x, [&](int i, T w, Vec, Vec d) { v = v + w * velocity[i]; B = B + outer(w * velocity[i], d); });
      tape[size_t(t + 1) * n + p] = {q.x + dt * v, v, K * B, (eye() + dt * K * B) * q.F};
    }
  }
  seconds[0] = now() - start;
  std::copy(tape.end() - n, tape.end(), state);
  if (!bar) return;
  seed();

  start = now();
  for (int t = s.steps; t--;) {
    buildGrid(t);
    for (int p = 0; p < n; p++) {
      const State& q = tape[size_t(t) * n + p]; State& b = bar[p];
      b.v = b.v + dt * b.x;              // A
      b.C = b.C + dt * (b.F * tr(q.F));  // B
      Vec a = b.v; Mat A = K * b.C;
      stencil(s, q.x, [&](int i, T w, Vec, Vec d) { gridBar[i].u = gridBar[i].u + w * (a + A * d); });  // C
    }
    for (int i : active) {
      Vec u = gridBar[i].u;
      for (int k = s.planes; k--;) if (touches(i, planes[k])) u = slide(nodeVelocity(i, k), planes[k], epsilon, &u);  // L
      gridBar[i].u = decay / grid[i].m * u;                           // D
      gridBar[i].m = -dot(1 / grid[i].m * grid[i].u, gridBar[i].u);  // E
    }
    for (int p = 0; p < n; p++) {
      const State &q = tape[size_t(t) * n + p], &next = tape[size_t(t + 1) * n + p];
      State b = bar[p]; const Particle& r = ps[p];
      Mat F = q.F, P = piola(t, p, F), G = affine(p, q, P), S1, A = K * b.C; Vec S0, slope; T Sm = 0;
      stencil(s, q.x, [&](int i, T w, Vec grad, Vec d) {
        Vec pBar = gridBar[i].u; S0 = S0 + w * pBar; S1 = S1 + outer(w * pBar, d); Sm += w * gridBar[i].m;
        slope = slope + (dot(velocity[i], b.v + A * d) + dot(pBar, r.mass * q.v + G * d) + r.mass * gridBar[i].m) * grad;
      });
      T c = -K * dt * r.volume, J = det(F); Mat PBar = c * (S1 * F), cf = cof(F), elastic;  // G
      Mat volumetric = dot(PBar, cf) * cf + (J - 1) * cofAdjoint(F, PBar);
      if (s.corotated) elastic = 2 * r.mu * (PBar - rotationAdjoint(F, rotation(F), PBar)) + r.lambda * volumetric;
      else elastic = r.mu * (PBar - cofAdjoint(F, PBar)) + (r.lambda + r.mu) * volumetric;
      bar[p].x = b.x + slope - tr(A) * next.v - tr(G) * S0;                                           // J
      bar[p].v = r.mass * S0;                                                                         // F
      bar[p].C = r.mass * S1;                                                                         // I
      bar[p].F = tr(eye() + dt * next.C) * b.F + elastic + PBar * tr(sigma(t, p)) + c * (tr(S1) * P);  // H
      if (r.actuator >= 0) scheduleBar[t * s.actuators + int(r.actuator)] += dot(tr(F) * PBar, r.stress);  // K
      psBar[p].mass += dot(S0, q.v) + dot(S1, q.C) + Sm;
      psBar[p].mu += dot(PBar, shear(F));
      psBar[p].lambda += (J - 1) * dot(PBar, cf);
    }
  }
  seconds[1] = now() - start;
}
