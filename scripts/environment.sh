# For run-server.sh and run-tests.sh, which set $project to the checkout.

# make_environment FOLDER EXTRAS: install the checkout there, unless that is done.
make_environment() {
  local venv=$1 extras=$2 python wanted
  local install=("$venv/bin/python" -m pip install --no-compile)
  # The install is editable, so it belongs to one checkout.
  wanted="$project $venv $(cksum < "$project/pyproject.toml")"
  [[ $(cat "$venv/installed-for" 2> /dev/null) != "$wanted" ]] || return 0
  echo "Installing into $venv ..."
  if [[ ${OAISERVER_TEST_UV:-} ]]; then # CI names uv here, as it is faster than pip
    "$OAISERVER_TEST_UV" venv --quiet --clear --python python3 "$venv"
    install=("$OAISERVER_TEST_UV" pip install --python "$venv")
  elif ! "$venv/bin/python" -m pip --version &> /dev/null; then
    for python in python3 python3.{14,13,12,11} python ""; do
      [[ $python ]] || { echo "Found no Python 3.11 or later on the PATH; install one." >&2; exit 1; }
      ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2> /dev/null || break
    done
    "$python" -m venv "$venv"
  fi
  (cd "$project" && "${install[@]}" --quiet --editable ".$extras")
  echo "$wanted" > "$venv/installed-for"
}

# Only what is used gets compiled, on first use; without that cache each command starts slowly.
unset PYTHONDONTWRITEBYTECODE
