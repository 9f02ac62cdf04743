function print_value(name, value) %#ok<INUSD>
    % PRINT_VALUE Show VALUE as the statement "NAME = VALUE" with no semicolon does.

    eval([name ' = value']);
end
