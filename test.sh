#!/usr/bin/env bash
# Installs what the tests lack, then runs the analyzers, every test and the format check.
# The last line of output is "N passed, N failed".
# With --quick it only builds, and runs the tests that need no process, browser or real-time wait, but for a few long ones.
# Other arguments go to xUnit.
set -euo pipefail
cd "$(dirname "$0")"
export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1 MSBUILDDISABLENODEREUSE=1
# Profiling for the JIT costs the compilers more than it gains them.
export DOTNET_TieredPGO=0

quick=false
[ "${1:-}" != --quick ] || { quick=true; shift; }
report=artifacts/test-report.xml
passed=0
failed=0
trap 'echo "$passed passed, $failed failed"' EXIT

# Runs one step. A step that fails counts as one failure and ends the run.
step() {
  echo "== $*"
  "$@" || { failed=$((failed + 1)); exit 1; }
}

install_packages() {
  local missing=()
  [ -e /usr/share/zoneinfo/Europe/Lisbon ] || missing+=(tzdata)
  command -v node >/dev/null || missing+=(nodejs)
  command -v python3 >/dev/null || missing+=(python3)
  command -v "${GRIDOPS_CHROMIUM:-chromium}" >/dev/null || missing+=(chromium fonts-dejavu-core)
  command -v npm >/dev/null || missing+=(npm)
  command -v mbpoll >/dev/null || missing+=(mbpoll) # It brings libmodbus.
  command -v prlimit >/dev/null || missing+=(util-linux)
  compgen -G "${GRIDOPS_FAKETIME:-/usr/lib/*/faketime/libfaketimeMT.so.1}" >/dev/null || missing+=(libfaketime)
  # The tests start servers of their own from these programs, on loopback.
  compgen -G "${GRIDOPS_POSTGRES_BIN:-/usr/lib/postgresql/*/bin}/initdb" >/dev/null || missing+=(postgresql)
  [ ${#missing[@]} -gt 0 ] || return 0
  command -v apt-get >/dev/null || { echo "Install these, then run this again: ${missing[*]}"; return 1; }
  local sudo=()
  [ "$(id -u)" -eq 0 ] || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq && "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

install_peers() {
  [ tests/node/node_modules/.package-lock.json -nt tests/node/package-lock.json ] || npm ci --prefix tests/node --no-audit --no-fund
}

# One compiler process serves all the projects, which halves the time. It has a pipe of its own, so that only it is ended afterwards.
build() {
  local pipe="gridops-$$" status=0 sdk
  dotnet build "$1" -c Release -v quiet -p:SharedCompilationId="$pipe" || status=$?
  sdk=$(dotnet msbuild src/GridOps.Domain -getProperty:MSBuildToolsPath)
  dotnet exec "$sdk/Roslyn/bincore/VBCSCompiler.dll" -shutdown -pipename:"$pipe" || true
  return "$status"
}

run_tests() {
  # Tests skip where the reference data is absent. Where it is there, a skip is a failure.
  [ ! -d "${GRIDOPS_SHARED:-../shared}" ] || set -- -failSkips "$@"
  local status=0
  rm -f "$report"
  dotnet artifacts/bin/GridOps.Tests/release/GridOps.Tests.dll -noLogo -result-xml "$report" "$@" || status=$?
  passed=$(($(count Pass)))
  failed=$(($(count Fail)))
  [ "$status" -eq 0 ] || [ "$failed" -gt 0 ] || failed=1
}

count() { grep -o "<test [^>]* result=\"$1\"" "$report" 2>/dev/null | wc -l || true; }

print_slowest() {
  echo "== the slowest tests"
  { grep -o '<test [^>]*>' "$report" || true; } |
    sed -E 's/.* name="(GridOps\.Tests\.)?([^"]*)".* time="([^"]*)".*/\3 \2/; s/\\?&quot;/"/g' |
    LC_ALL=C sort -rn |
    LC_ALL=C awk 'NR <= 15 { seconds = $1; $1 = ""; printf "%6.1f s %.150s\n", seconds, $0 }'
}

if $quick; then
  step build tests/GridOps.Tests
  GRIDOPS_QUICK=1 run_tests -trait- Lane=Full -trait- Lane=Long "$@"
  exit $((failed > 0))
fi

step install_packages
step install_peers
step npm run --prefix tests/node --silent check
step build GridOps.sln

# The format check takes only the processor time that the tests leave.
nice -n 19 dotnet format GridOps.sln --verify-no-changes --no-restore >artifacts/format.log 2>&1 &
format=$!
check_format() { wait "$format" || { cat artifacts/format.log; return 1; }; }

# A third of the time goes to waiting for real servers, so more tests run at once than there are cores.
run_tests -maxThreads 1.5x "$@"
print_slowest
step check_format
[ "$failed" -eq 0 ]
