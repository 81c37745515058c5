/* A DYN-200's registers, served by libmodbus: `tcp` on a free loopback port, or `rtu DEVICE`. */
#include <modbus.h>
#include <netinet/in.h>
#include <stdio.h>
#include <string.h>

int main(int argc, char **argv) {
    int tcp = strcmp(argv[1], "tcp") == 0;
    modbus_t *modbus = tcp ? modbus_new_tcp("127.0.0.1", 0) : modbus_new_rtu(argv[argc - 1], 19200, 'N', 8, 1);
    modbus_mapping_t *map = modbus_mapping_new(0, 0, 10, 2);
    uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
    int length;

    MODBUS_SET_INT32_TO_INT16(map->tab_registers, 0, -1234);
    map->tab_registers[9] = 2;
    map->tab_input_registers[0] = 0x4148; /* 12.5 as a float */
    modbus_set_slave(modbus, 1);
    if (tcp) {
        struct sockaddr_in address;
        socklen_t size = sizeof address;
        int server = modbus_tcp_listen(modbus, 1);
        getsockname(server, (struct sockaddr *)&address, &size);
        printf("%d\n", ntohs(address.sin_port));
        fflush(stdout);
        modbus_tcp_accept(modbus, &server);
    } else {
        printf("%d\n", modbus_connect(modbus));
        fflush(stdout);
    }
    while ((length = modbus_receive(modbus, request)) >= 0)
        if (length)
            modbus_reply(modbus, request, length, map);
    return 0;
}
