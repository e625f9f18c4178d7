# What is assumed of the programs in steps is tested on those that are installed. These are the small ones.
install_packages curl make rsync unzip wget openssl
