#!/bin/sh
# The programs and plugins that some tests drive. Installs them as root on Debian, else says how.
set -eu

wanted="libportaudio2 zam-plugins jackd2 jconvolver sox ffmpeg chromium firefox-esr pulseaudio xvfb xdotool openbox"
wanted="$wanted procps libglib2.0-bin desktop-file-utils x11-utils"

if ! command -v dpkg-query >/dev/null; then
  echo "Tests that need a missing program are skipped. On Debian: sudo apt-get install $wanted"
  exit 0
fi

missing=""
for package in $wanted; do
  status=$(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null || true)
  [ "$status" = installed ] || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ] && grep -qs '^ID=debian' /etc/os-release; then
  apt-get update -qq
  # shellcheck disable=SC2086
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
else
  echo "Some tests will be skipped. To run them: sudo apt-get install$missing"
fi
