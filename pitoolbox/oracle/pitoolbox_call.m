function [values, printed, failure] = pitoolbox_call(folder, name, outputs, style, varargin)
    %PITOOLBOX_CALL Call NAME in FOLDER for the Python oracle, and capture what it prints.
    %   Text travels as bytes, and each argument as [rows columns values], because oct2py
    %   keeps neither every character nor the shape of an empty matrix. A function that has
    %   no outputs is run with the display format STYLE.

    inputs = cellfun(@(v) reshape(v(3:end), v(1), v(2)), varargin, 'UniformOutput', false);
    results = {};
    message = '';
    text = '';

    % The current folder comes before the path, so only going there picks the right file.
    before = cd(char(folder));
    [old_style, old_spacing] = format();
    restore = onCleanup(@() put_back(before, old_style, old_spacing));
    clear('-f', name);
    rehash();
    try
        if nargout(name) == 0
            outputs = 0;
        end
        results = cell(1, outputs);
        format(style);
        format('loose');
        call = '[results{:}] = feval(name, inputs{:});';
        if outputs == 0
            call = 'feval(name, inputs{:});';
        end
        text = evalc(['try, ' call ' catch fault, message = fault.message; end']);
    catch fault
        message = fault.message;
    end

    values = numel(results);
    for k = 1:numel(results)
        values = [values, size(results{k}, 1), size(results{k}, 2), double(results{k}(:)')];
    end
    printed = uint8([' ' text]);
    failure = uint8([' ' message]);
end

function put_back(folder, style, spacing)
    cd(folder);
    format(style);
    format(spacing);
end
