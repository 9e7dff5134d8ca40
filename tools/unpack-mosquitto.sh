#!/bin/sh
# Puts Debian's mosquitto in the folder $1, for the tests. It is only unpacked, so no service starts.
set -eu
mkdir -p "$1/lists/partial"
cd "$1"
packages="mosquitto libmosquitto1 libcjson1 libdlt2 libwrap0"
apt="apt-get -qq -o APT::Sandbox::User=$(id -un)"
if ! $apt download $packages 2>/dev/null; then
    # The system's lists are missing or stale. Lists of its own need no root.
    apt="$apt -o Dir::State::Lists=$PWD/lists -o Dir::Cache=$PWD"
    $apt update
    $apt download $packages
fi
for package in *.deb; do
    dpkg-deb --extract "$package" .
done
cat >mosquitto <<'END'
#!/bin/sh
here=$(dirname "$0")
LD_LIBRARY_PATH=$(echo "$here"/usr/lib/*-linux-gnu*) exec "$here/usr/sbin/mosquitto" "$@"
END
chmod +x mosquitto
