-- A database and its two users, for MySQL 8 or MariaDB. Change both passwords,
-- narrow '%' to your network, and add REQUIRE SSL if the server has TLS.
CREATE DATABASE keyturn CHARACTER SET utf8mb4;

-- Runs `keyturn migrate`, once for each release.
CREATE USER 'keyturn_migrate'@'%' IDENTIFIED BY 'CHANGE_ME_FIRST';
GRANT SELECT, INSERT, UPDATE, DELETE, CREATE, ALTER, INDEX, DROP ON keyturn.* TO 'keyturn_migrate'@'%';

-- Runs the service and every other command, with database.auto_migrate off.
CREATE USER 'keyturn'@'%' IDENTIFIED BY 'CHANGE_ME_SECOND';
GRANT SELECT, INSERT, UPDATE, DELETE ON keyturn.* TO 'keyturn'@'%';
