function outputs = deliver(wanted, names, values)
    % DELIVER Return VALUES if any output is WANTED, and otherwise print them under NAMES.

    outputs = values;
    if wanted == 0
        outputs = {};
        for k = 1:numel(names)
            print_value(names{k}, values{k});
        end
    end
end
